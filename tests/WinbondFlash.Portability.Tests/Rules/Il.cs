using Mono.Cecil;
using Mono.Cecil.Cil;

namespace WinbondFlash.Portability.Tests.Rules;

/// <summary>Ways to walk compiled code.</summary>
internal static class Il
{
    public static IEnumerable<MethodDefinition> Bodies(this ModuleDefinition module) =>
        module.GetTypes().SelectMany(type => type.Methods).Where(method => method.HasBody);

    /// <summary>The methods that hold an instruction for which <paramref name="offends"/> is true.</summary>
    public static IEnumerable<IMemberDefinition> MethodsWith(this ModuleDefinition module, Func<Instruction, bool> offends) =>
        module.Bodies().Where(method => method.Body.Instructions.Any(offends));

    public static bool Calls(this Instruction instruction, string type, string name) =>
        instruction.Operand is MethodReference method && method.DeclaringType.FullName == type && method.Name == name;

    /// <summary>The declared type of the local or field that an instruction loads, or null.</summary>
    public static TypeReference TypeLoadedBy(this MethodBody body, Instruction load) => load.Operand switch
    {
        VariableDefinition local => local.VariableType,
        FieldReference field => field.FieldType,
        TypeReference constraint when load.OpCode == OpCodes.Constrained => constraint,
        _ when load.OpCode.Code is >= Code.Ldloc_0 and <= Code.Ldloc_3 =>
            body.Variables[load.OpCode.Code - Code.Ldloc_0].VariableType,
        _ => null,
    };

    public static bool IsEnum(object operand) => operand is TypeReference { IsValueType: true } type && type.Resolve().IsEnum;

    /// <summary>What the interpreter compares to decide that one method overrides another.</summary>
    public static string Signature(this MethodReference method) =>
        $"{method.Name}({string.Join(",", method.Parameters.Select(parameter => parameter.ParameterType.FullName))})";

    /// <summary>What a virtual call runs on an instance of a class, or null.</summary>
    public static MethodDefinition ImplementationOf(this TypeDefinition type, MethodReference callee) =>
        type.Ancestors().Prepend(type).SelectMany(step => step.Methods).FirstOrDefault(method => method.IsVirtual
            && (method.Signature() == callee.Signature() || method.Overrides.Any(other => other.FullName == callee.FullName)));

    public static IEnumerable<TypeDefinition> Ancestors(this TypeDefinition type)
    {
        for (type = type.BaseType?.Resolve(); type != null; type = type.BaseType?.Resolve())
        {
            yield return type;
        }
    }
}
