using Mono.Cecil;

namespace WinbondFlash.Portability.Tests.Rules;

/// <summary>Members of nanoFramework's packages that do otherwise than their namesakes on .NET.</summary>
internal static class PackageRules
{
    private const string Stream = "System.IO.Stream";
    private const string Controller = "System.Device.Gpio.GpioController";
    private const string Dispose = nameof(IDisposable.Dispose);

    // The comments in References/ say what goes wrong.
    private static readonly (string Type, string Method, string Guard)[] s_guarded =
    [
        ("System.IO.Hashing.Crc32", "Append", "Checksum"),
        ("System.IO.Hashing.Crc32", "HashToUInt32", "Checksum"),
        ("System.Text.Encoding", "GetString", "Utf8"),
        ("System.Device.Spi.SpiDevice", "Write", "SpiDeviceBus"),
        ("System.Device.Spi.SpiDevice", "TransferFullDuplex", "SpiDeviceBus"),
    ];

    /// <summary>Calls of it, and streams that leave a program's "using" to it.</summary>
    public static IEnumerable<IMemberDefinition> SwallowingDispose(ModuleDefinition module) =>
    [
        .. module.MethodsWith(step => step.Calls(Stream, Dispose) && !((MethodReference)step.Operand).HasParameters),
        .. module.GetTypes().Where(type => type.Ancestors().Any(ancestor => ancestor.FullName == Stream)
            && !type.Methods.Any(method => method.Overrides.Any(other => other.Name == Dispose))),
    ];

    public static IEnumerable<IMemberDefinition> Unwrapped(ModuleDefinition module) => s_guarded.SelectMany(member =>
        module.MethodsWith(step => step.Calls(member.Type, member.Method))
            .Where(caller => caller.DeclaringType.Name != member.Guard));

    /// <summary>A using statement keeps the controller in a local, and calls the interface.</summary>
    public static IEnumerable<IMemberDefinition> SharedPins(ModuleDefinition module) => module.Bodies().Where(method =>
        method.Body.Instructions.Any(step => step.Calls(Controller, Dispose)
            || (step.Calls("System.IDisposable", Dispose) && method.Body.TypeLoadedBy(step.Previous)?.FullName == Controller)));
}
