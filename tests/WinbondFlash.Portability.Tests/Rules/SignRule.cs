using Mono.Cecil;
using Mono.Cecil.Cil;
using Mono.Cecil.Rocks;

namespace WinbondFlash.Portability.Tests.Rules;

/// <summary>
/// The interpreter tags each value as signed or unsigned, and >>, % and widening obey the tag and not the instruction.
/// A cast from uint to int compiles to nothing, so the tag survives it. It follows the left side of an operation, and
/// travels through arguments, results and ref parameters. A local, a field or an array element gives it a new tag.
/// </summary>
internal sealed class SignRule
{
    private const int Result = -1;

    private readonly Dictionary<Instruction, Tag> _values = [];

    // By signature alone, so that a call to an interface reaches every implementation.
    private readonly Dictionary<(string Signature, int Parameter), Tag> _passed = [];
    private readonly HashSet<IMemberDefinition> _offenders = [];
    private bool _changed = true;

    private enum Tag
    {
        Signed,

        // Tagged as unsigned with its top bit clear, so harmless until arithmetic can make it negative.
        Small,
        Unsigned,
    }

    public static IEnumerable<IMemberDefinition> Offenders(ModuleDefinition module)
    {
        var methods = module.Bodies().ToDictionary(method => method, method =>
        {
            method.Body.SimplifyMacros();
            return StackFlow.Operands(method);
        });
        var rule = new SignRule();
        while (rule._changed)
        {
            rule._changed = false;
            foreach (var (method, flow) in methods)
            {
                foreach (var (instruction, operands) in flow)
                {
                    rule.Visit(method, instruction, operands);
                }
            }
        }

        return rule._offenders;
    }

    private static Tag Declared(TypeReference type) => type.IsValueType && !type.IsPrimitive && type.Resolve() is { IsEnum: true } named
        ? Declared(named.GetEnumUnderlyingType())
        : type.MetadataType is MetadataType.UInt32 or MetadataType.UInt64 ? Tag.Unsigned : Tag.Signed;

    private static bool IsSigned(TypeReference type) => type.MetadataType is MetadataType.Int32 or MetadataType.Int64;

    // A long constant is loaded as an int and then widened.
    private static bool IsPositiveConstant(HashSet<Instruction> makers) =>
        makers.All(maker => (maker.OpCode.Code is Code.Conv_I8 or Code.Conv_U8 ? maker.Previous : maker).Operand is > 0 or > 0L);

    private void Visit(MethodDefinition method, Instruction instruction, HashSet<Instruction>[] operands)
    {
        Tag[] tags = [.. operands.Select(makers => makers.Select(_values.GetValueOrDefault).DefaultIfEmpty().Max())];
        bool offends = false;
        switch (instruction.OpCode.Code)
        {
            case Code.Shr or Code.Rem or Code.Conv_I8 or Code.Conv_R4 or Code.Conv_R8:
                offends = tags[0] == Tag.Unsigned;
                break;
            case Code.Stind_I4 or Code.Stind_I8:
                offends = tags[1] == Tag.Unsigned
                    && operands[0].Any(maker => maker.Operand is ParameterReference { ParameterType: ByReferenceType target } && IsSigned(target.ElementType));
                break;
            case Code.Ret when IsSigned(method.ReturnType):
                // Nothing is known of what a user does with it.
                offends = tags[0] == Tag.Unsigned && method.IsPublic && method.DeclaringType.IsPublic && method.Name != nameof(GetHashCode);
                Raise(_passed, (method.Signature(), Result), tags[0]);
                break;
            case Code.Call or Code.Callvirt or Code.Newobj:
                var callee = (MethodReference)instruction.Operand;
                foreach (ParameterDefinition parameter in callee.Parameters.Where(parameter => IsSigned(parameter.ParameterType)))
                {
                    Raise(_passed, (callee.Signature(), parameter.Index), tags[^(callee.Parameters.Count - parameter.Index)]);
                }

                break;
        }

        if (offends)
        {
            _offenders.Add(method);
        }

        Raise(_values, instruction, TagOf(method, instruction, operands, tags));
    }

    private Tag TagOf(MethodDefinition method, Instruction instruction, HashSet<Instruction>[] operands, Tag[] tags) => instruction.OpCode.Code switch
    {
        Code.Ldloc => Declared(((VariableReference)instruction.Operand).VariableType),
        Code.Ldfld or Code.Ldsfld => Declared(((FieldReference)instruction.Operand).FieldType),
        Code.Ldarg when instruction.Operand is ParameterReference { Index: >= 0 } parameter => Passed(method, parameter.Index, parameter.ParameterType),
        Code.Call or Code.Callvirt when instruction.Operand is MethodReference callee => Passed(callee, Result, callee.ReturnType),
        Code.Unbox_Any => Declared((TypeReference)instruction.Operand),
        Code.Ldelem_U4 or Code.Ldind_U4 or Code.Conv_U4 => Tag.Unsigned,

        // A ulong is read with the same instructions as a long, so the type comes from the array or the reference.
        Code.Ldelem_I8 or Code.Ldind_I8 => operands[0].Any(HoldsUlong) ? Tag.Unsigned : Tag.Signed,
        Code.Conv_U8 => Tag.Small,
        Code.And or Code.Shr_Un or Code.Rem_Un when tags[0] != Tag.Signed && IsPositiveConstant(operands[1]) => Tag.Small,
        Code.Rem_Un => tags[0] == Tag.Signed ? Tag.Signed : Tag.Small,
        Code.Div when IsPositiveConstant(operands[1]) => tags[0],
        Code.And or Code.Shr or Code.Shr_Un or Code.Rem or Code.Div_Un => tags[0],
        Code.Add or Code.Sub or Code.Mul or Code.Div or Code.Shl or Code.Or or Code.Xor or Code.Neg or Code.Not => tags[0] == Tag.Signed ? Tag.Signed : Tag.Unsigned,
        _ => Tag.Signed,
    };

    private static bool HoldsUlong(Instruction maker) => maker.Operand switch
    {
        VariableReference variable => variable.VariableType,
        ParameterReference parameter => parameter.ParameterType,
        FieldReference field => field.FieldType,
        MethodReference callee => callee.ReturnType,
        _ => maker.Operand as TypeReference,
    } is { } type && type.GetElementType().MetadataType == MetadataType.UInt64;

    private Tag Passed(MethodReference method, int parameter, TypeReference type) =>
        IsSigned(type) ? _passed.GetValueOrDefault((method.Signature(), parameter)) : Declared(type);

    private void Raise<TKey>(Dictionary<TKey, Tag> known, TKey key, Tag tag)
    {
        if (tag > known.GetValueOrDefault(key))
        {
            known[key] = tag;
            _changed = true;
        }
    }
}
