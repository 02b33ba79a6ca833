using Mono.Cecil;
using Mono.Cecil.Cil;

namespace WinbondFlash.Portability.Tests.Rules;

/// <summary>Constructs that compile for nanoFramework and then crash there or give wrong results.</summary>
internal static class InterpreterRules
{
    /// <summary>By name: what to write in place of the construct, and how to find the members that hold it.</summary>
    public static Dictionary<string, (string Advice, Func<ModuleDefinition, IEnumerable<IMemberDefinition>> Find)> All { get; } = new()
    {
        ["Generics"] = ("The interpreter has no generics. Use a plain class, method or delegate", Generics),
        ["RectangularArrays"] = ("The interpreter has no int[,]. Use a jagged array", module => Mentioning(module, type => type is ArrayType { Rank: > 1 })),
        ["LostSign"] = ("An unsigned value stays unsigned after a cast. Write (int)(long)value, or keep it in a signed field", SignRule.Offenders),
        ["StaticOrder"] = ("Another class's statics may still be 0 in a static initialiser. Use a constant, or fill it on first use", StaticOrder),
        ["Checked"] = ("checked is ignored. Compare before the arithmetic", module => module.MethodsWith(step => step.OpCode.Name.Contains(".ovf"))),
        ["HasFlag"] = ("HasFlag is true if any bit matches. Use &", HasFlag),
        ["EnumText"] = ("An enum prints as its number. Keep the names in a table", EnumText),
        ["Hiding"] = ("A method that hides a virtual one overrides it. Rename it", Hiding),
        ["InterfaceBodies"] = ("An interface's default method throws. Move it to a class", module => module.Bodies().Where(method => method.DeclaringType.IsInterface && !method.IsStatic)),
        ["LostException"] = ("A catch during clean-up loses the pending exception. Clean up in a catch that throws it by name", CleanUpRule.Offenders),
        ["SpinWait"] = ("SpinWait returns at once. Use the clock", module => module.MethodsWith(step => step.Calls("System.Threading.Thread", "SpinWait"))),
        ["SwallowingDispose"] = ("Stream.Dispose catches everything. Call Close, and give a stream its own IDisposable.Dispose", PackageRules.SwallowingDispose),
        ["Unwrapped"] = ("This member misbehaves on some input. Go through the class that guards it", PackageRules.Unwrapped),
        ["SharedPins"] = ("Disposing of a GpioController closes the pins of all. Close your own", PackageRules.SharedPins),
    };

    private static IEnumerable<IMemberDefinition> Generics(ModuleDefinition module) =>
    [
        .. module.GetTypes().Where(type => type.HasGenericParameters),
        .. module.GetTypes().SelectMany(type => type.Methods).Where(method => method.HasGenericParameters),
        .. module.MethodsWith(step => step.Operand is GenericInstanceMethod),
        .. Mentioning(module, type => type.IsGenericInstance),
    ];

    private static IEnumerable<IMemberDefinition> HasFlag(ModuleDefinition module) => module.MethodsWith(step => step.Calls("System.Enum", "HasFlag"));

    // An enum is boxed on its way into string.Format, or has ToString called on it in place. HasFlag boxes too, and has its own rule.
    private static IEnumerable<IMemberDefinition> EnumText(ModuleDefinition module) => module
        .MethodsWith(step => Il.IsEnum(step.Operand) && (step.OpCode == OpCodes.Box || (step.OpCode == OpCodes.Constrained && step.Next.Calls("System.Object", nameof(ToString)))))
        .Except(HasFlag(module));

    private static IEnumerable<IMemberDefinition> Hiding(ModuleDefinition module) => module.GetTypes().SelectMany(type => type.Methods).Where(method =>
        !method.IsStatic && (!method.IsVirtual || method.IsNewSlot)
        && method.DeclaringType.Ancestors().SelectMany(type => type.Methods).Any(hidden => hidden.IsVirtual && hidden.Signature() == method.Signature()));

    private static IEnumerable<IMemberDefinition> StaticOrder(ModuleDefinition module) => module.Bodies().Where(method => method is { IsConstructor: true, IsStatic: true })
        .Where(initialiser => Reachable(initialiser).SelectMany(method => method.Body.Instructions).Any(step =>
            step.OpCode.Code is Code.Ldsfld or Code.Ldsflda && ((FieldReference)step.Operand).Resolve() is { InitialValue.Length: 0 } field

            // The core library's statics are ready before any other assembly starts.
            && field.DeclaringType != initialiser.DeclaringType && field.Module.Assembly.Name.Name != "mscorlib"));

    private static HashSet<MethodDefinition> Reachable(MethodDefinition start)
    {
        var found = new HashSet<MethodDefinition>();
        Add(start);
        return found;

        void Add(MethodDefinition method)
        {
            if (method is { HasBody: true } && found.Add(method))
            {
                method.Body.Instructions.Select(step => step.Operand).OfType<MethodReference>().ToList().ForEach(callee => Add(callee.Resolve()));
            }
        }
    }

    /// <summary>The members whose declaration or code names a type that matches.</summary>
    private static IEnumerable<IMemberDefinition> Mentioning(ModuleDefinition module, Func<TypeReference, bool> matches)
    {
        bool Holds(TypeReference type) => type != null && (matches(type) || (type is TypeSpecification outer && Holds(outer.ElementType)));

        return module.GetTypes().SelectMany(type => (IMemberDefinition[])[type, .. type.Fields, .. type.Methods]).Where(member => TypesIn(member).Any(Holds));
    }

    private static IEnumerable<TypeReference> TypesIn(IMemberDefinition member) => member switch
    {
        TypeDefinition type => [type.BaseType, .. type.Interfaces.Select(implemented => implemented.InterfaceType)],
        MethodDefinition { HasBody: true } method =>
            [.. Named(method), .. method.Body.Variables.Select(local => local.VariableType), .. method.Body.Instructions.SelectMany(step => Named(step.Operand))],
        _ => Named(member),
    };

    private static IEnumerable<TypeReference> Named(object operand) => operand switch
    {
        TypeReference type => [type],
        FieldReference field => [field.DeclaringType, field.FieldType],
        MethodReference method => [method.DeclaringType, method.ReturnType, .. method.Parameters.Select(parameter => parameter.ParameterType)],
        _ => [],
    };
}
