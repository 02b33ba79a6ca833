using Mono.Cecil;
using Mono.Cecil.Cil;

namespace WinbondFlash.Portability.Tests.Rules;

/// <summary>
/// The interpreter forgets a pending exception when another one is caught meanwhile, however deep in the callees: a
/// finally then swallows it, and a bare throw loses its type. Calls on an object of unknown type, through
/// a delegate or a plain IDisposable, are not followed.
/// </summary>
internal sealed class CleanUpRule(ModuleDefinition module)
{
    // Programs must be able to dispose of the driver. That catches only if the chip fails just then, as the docs say.
    private const string Allowed = "Iot.Device.WinbondFlash.SpiFlash";

    // Each class that can have instances, under the name of everything that it is.
    private readonly ILookup<string, TypeDefinition> _classes = module.AssemblyReferences
        .Select(name => module.AssemblyResolver.Resolve(name).MainModule)
        .Append(module)
        .SelectMany(each => each.GetTypes())
        .Where(type => !type.IsAbstract)
        .SelectMany(type => NamesOf(type).Select(name => (name, type)))
        .ToLookup(pair => pair.name, pair => pair.type);

    public static IEnumerable<IMemberDefinition> Offenders(ModuleDefinition module) =>
        module.Bodies().Where(new CleanUpRule(module).Offends);

    private static bool Catches(ExceptionHandler handler) =>
        handler.HandlerType is ExceptionHandlerType.Catch or ExceptionHandlerType.Filter;

    // A catch that always throws replaces the pending exception, as it would on .NET.
    private static bool Absorbs(MethodBody body, ExceptionHandler handler) =>
        Catches(handler) && CodeOf(body, handler).Any(step => step.OpCode.Code is Code.Leave or Code.Leave_S);

    private static IEnumerable<string> NamesOf(TypeDefinition type) => type.Ancestors().Prepend(type)
        .SelectMany(step => step.Interfaces.Select(face => face.InterfaceType.FullName).Append(step.FullName))
        .Distinct();

    private static Instruction[] CodeOf(MethodBody body, ExceptionHandler handler) =>
        [.. body.Instructions.SkipWhile(step => step != handler.HandlerStart).TakeWhile(step => step != handler.HandlerEnd)];

    /// <summary>A using statement calls IDisposable.Dispose on a local, whose type says more than the call does.</summary>
    private static TypeDefinition Receiver(MethodBody body, Instruction call, MethodDefinition callee) =>
        (callee.HasParameters ? null : body.TypeLoadedBy(call.Previous))?.Resolve() ?? callee.DeclaringType;

    private bool Offends(MethodDefinition method) => method.Body.ExceptionHandlers.Any(handler =>
    {
        Instruction[] code = CodeOf(method.Body, handler);
        bool keepsPending = !Catches(handler) || code.Any(step => step.OpCode == OpCodes.Rethrow);
        return keepsPending && MayCatch(method.Body, code, []);
    });

    private bool MayCatch(MethodBody body, IList<Instruction> code, HashSet<MethodDefinition> seen) =>
        body.ExceptionHandlers.Any(handler => code.Contains(handler.TryStart) && Absorbs(body, handler))
        || code.SelectMany(step => Callees(body, step))
            .Where(callee => callee is not { Name: nameof(IDisposable.Dispose), DeclaringType.FullName: Allowed })
            .Where(seen.Add)
            .Any(callee => MayCatch(callee.Body, callee.Body.Instructions, seen));

    private IEnumerable<MethodDefinition> Callees(MethodBody body, Instruction step)
    {
        if ((step.Operand as MethodReference)?.Resolve() is not { } callee)
        {
            return [];
        }

        if (step.OpCode != OpCodes.Callvirt || !callee.IsVirtual)
        {
            return callee.HasBody ? [callee] : [];
        }

        TypeDefinition receiver = Receiver(body, step, callee);
        if (receiver.FullName == typeof(IDisposable).FullName)
        {
            return [];
        }

        return _classes[receiver.FullName].DefaultIfEmpty(receiver)
            .Select(type => type.ImplementationOf(callee))
            .Where(target => target is { HasBody: true });
    }
}
