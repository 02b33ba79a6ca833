using System.Text.RegularExpressions;
using Mono.Cecil;

namespace WinbondFlash.Portability.Tests;

/// <summary>The structure that docs/architecture.md describes, checked on the compiled library.</summary>
public class LayerTests
{
    private const string Root = "";

    // Lowest first. A folder uses only itself and those before it, and the two stacks meet only in Core and Desktop.
    private static readonly string[] Driver = ["Core", "Bus", "Parts", "Registers", "Protocol", "Planning", "Jobs", Root];
    private static readonly string[] Storage = ["Core", "Storage/Segments", "Storage/Blocks", "Storage/Named"];

    private static readonly ModuleDefinition Library = ModuleDefinition.ReadModule(typeof(Iot.Device.WinbondFlash.SpiFlash).Assembly.Location);
    private static readonly Dictionary<string, string> Folders = FindFolders();

    private static IEnumerable<TypeDefinition> OurTypes => Library.GetTypes().Where(type => FolderOf(type) != null);

    [Fact]
    public void Every_type_lies_in_a_known_layer() => Assert.Equal(
        ["Desktop", "Storage/Log"],
        Library.Types.Where(type => type.Namespace.StartsWith("Iot.", StringComparison.Ordinal))
            .Select(type => FolderOf(type) ?? type.Name).Except(Driver).Except(Storage).Order());

    [Fact]
    public void A_folder_uses_only_those_below_it()
    {
        (TypeDefinition User, TypeReference Used)[] uses =
            [.. OurTypes.SelectMany(type => UsedBy(type).Where(used => FolderOf(used) != null).Select(used => (type, used)))];

        Assert.Contains(uses, use => use.User.Name == "SpiFlash" && use.Used.Name == "Chip");
        Assert.Empty(uses.Where(use => !MayUse(FolderOf(use.User), FolderOf(use.Used)))
            .Select(use => $"{FolderOf(use.User)}/{use.User.Name} uses {FolderOf(use.Used)}/{use.Used.Name}").Distinct());
    }

    [Fact]
    public void Only_the_classes_that_build_a_store_or_a_log_see_all_its_parts() => Assert.Equal(
        ["BlockStore", "PastWear", "RecordLog", "StoreParts"],
        OurTypes.Where(type => UsedBy(type).Any(used => used != type && used.Name is "RingParts" or "StoreParts"))
            .Select(type => type.Name).Order());

    [Fact]
    public void Only_Protocol_knows_opcodes() => Assert.Empty(
        OurTypes.Where(type => FolderOf(type) != "Protocol" && UsedBy(type).Any(used => used.Name == "Opcode")).Select(type => type.Name));

    [Fact]
    public void No_field_can_be_set_from_outside_its_class_except_in_the_released_frame_and_the_kernels_structure() => Assert.Empty(
        from type in OurTypes
        where !type.IsEnum && !type.Name.StartsWith('<') && type.Name != "FlashFrame" && type.DeclaringType?.Name != "Spidev"
        from field in type.Fields
        where !field.IsPrivate && !field.IsInitOnly && !field.IsLiteral
        select $"{type.Name}.{field.Name}");

    private static bool MayUse(string user, string used) => (user, used) switch
    {
        ("Desktop", _) => true,
        ("Storage/Log", _) => used is "Storage/Log" or "Storage/Segments" or "Core",
        ("Storage/Named", "Storage/Log") => true,
        _ => new[] { Driver, Storage }.Any(stack => stack.Contains(used) && Array.IndexOf(stack, used) <= Array.IndexOf(stack, user)),
    };

    private static string FolderOf(TypeReference type) =>
        type.DeclaringType != null ? FolderOf(type.DeclaringType) : Folders.GetValueOrDefault(type.FullName);

    /// <summary>The compiled code does not say where an enum or an interface was declared, so the sources do.</summary>
    private static Dictionary<string, string> FindFolders()
    {
        string source = Path.Combine(Needs.RepoRoot, "src", "WinbondFlash");
        var folders = new Dictionary<string, string>();
        foreach (string file in Directory.GetFiles(source, "*.cs", SearchOption.AllDirectories))
        {
            string[] path = Path.GetRelativePath(source, file).Split(Path.DirectorySeparatorChar)[..^1];
            string folder = string.Join('/', path.Take(path is ["Storage", ..] ? 2 : 1));
            string text = File.ReadAllText(file);
            string space = Regex.Match(text, @"^namespace ([\w.]+)", RegexOptions.Multiline).Groups[1].Value;
            const string Declaration = @"^(?:    )?(?:public|internal) [a-z ]*?(?:class|struct|enum|interface|delegate \S+) (\w+)";
            foreach (Match match in Regex.Matches(text, Declaration, RegexOptions.Multiline))
            {
                folders[$"{space}.{match.Groups[1].Value}"] = folder == "Chips" ? Root : folder;
            }
        }

        return folders;
    }

    private static IEnumerable<TypeReference> UsedBy(TypeDefinition type) => type.Interfaces.Select(face => face.InterfaceType)
        .Append(type.BaseType)
        .Concat(type.Fields.Select(field => field.FieldType))
        .Concat(type.Methods.SelectMany(UsedBy))
        .Where(used => used != null)
        .SelectMany(used => used is GenericInstanceType generic ? [.. generic.GenericArguments] : new[] { used })
        .Select(used => used.GetElementType());

    private static IEnumerable<TypeReference> UsedBy(MethodDefinition method) => !method.HasBody ? Signature(method) : Signature(method)
        .Concat(method.Body.Variables.Select(variable => variable.VariableType))
        .Concat(method.Body.ExceptionHandlers.Select(handler => handler.CatchType))
        .Concat(method.Body.Instructions.SelectMany(instruction => instruction.Operand switch
        {
            TypeReference used => [used],
            FieldReference field => [field.DeclaringType, field.FieldType],
            MethodReference called => Signature(called),
            _ => [],
        }));

    private static IEnumerable<TypeReference> Signature(MethodReference method) =>
        [method.DeclaringType, method.ReturnType, .. method.Parameters.Select(parameter => parameter.ParameterType)];
}
