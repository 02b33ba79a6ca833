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

    public static bool IsEnum(object operand) => operand is TypeReference { IsValueType: true } type && type.Resolve().IsEnum;

    /// <summary>What the interpreter compares to decide that one method overrides another.</summary>
    public static string Signature(this MethodReference method) =>
        $"{method.Name}({string.Join(",", method.Parameters.Select(parameter => parameter.ParameterType.FullName))})";

    public static IEnumerable<TypeDefinition> Ancestors(this TypeDefinition type)
    {
        for (type = type.BaseType?.Resolve(); type != null; type = type.BaseType?.Resolve())
        {
            yield return type;
        }
    }
}
