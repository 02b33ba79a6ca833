using Mono.Cecil;
using Mono.Cecil.Cil;

namespace WinbondFlash.Portability.Tests.Rules;

/// <summary>Finds, for each instruction of a method, which instructions may have made each value that it takes.</summary>
internal static class StackFlow
{
    /// <summary>Each instruction's operands, leftmost first, each as the set of its possible makers.</summary>
    public static Dictionary<Instruction, HashSet<Instruction>[]> Operands(MethodDefinition method)
    {
        var stacks = new Dictionary<Instruction, HashSet<Instruction>[]>();
        var pending = new Stack<Instruction>();
        Reach(method.Body.Instructions[0], []);
        foreach (ExceptionHandler handler in method.Body.ExceptionHandlers)
        {
            Reach(handler.HandlerStart, handler.HandlerType is ExceptionHandlerType.Catch or ExceptionHandlerType.Filter ? [[]] : []);
            if (handler.FilterStart != null)
            {
                Reach(handler.FilterStart, [[]]);
            }
        }

        while (pending.TryPop(out Instruction instruction))
        {
            HashSet<Instruction>[] before = stacks[instruction];
            HashSet<Instruction>[] after = instruction.OpCode == OpCodes.Dup
                ? [.. before, before[^1]]
                : [.. before[..^Pops(instruction, before.Length)], .. Pushes(instruction) ? [[instruction]] : Array.Empty<HashSet<Instruction>>()];
            foreach (Instruction next in Successors(instruction))
            {
                Reach(next, after);
            }
        }

        return stacks.ToDictionary(pair => pair.Key, pair => pair.Value[^Pops(pair.Key, pair.Value.Length)..]);

        void Reach(Instruction instruction, HashSet<Instruction>[] stack)
        {
            bool isNew = stacks.TryAdd(instruction, [.. stack.Select(_ => new HashSet<Instruction>())]);
            int added = stack.Select((makers, slot) => makers.Count(stacks[instruction][slot].Add)).Sum();
            if (isNew || added > 0)
            {
                pending.Push(instruction);
            }
        }
    }

    private static Instruction[] Successors(Instruction instruction)
    {
        Instruction[] targets = instruction.Operand switch { Instruction one => [one], Instruction[] many => many, _ => [] };
        return instruction.OpCode.FlowControl is FlowControl.Branch or FlowControl.Return or FlowControl.Throw ? targets : [.. targets, instruction.Next];
    }

    private static bool Pushes(Instruction instruction) => instruction.OpCode.StackBehaviourPush switch
    {
        StackBehaviour.Push0 => false,
        StackBehaviour.Varpush => ((IMethodSignature)instruction.Operand).ReturnType.GetElementType().MetadataType != MetadataType.Void,
        _ => true,
    };

    private static int Pops(Instruction instruction, int depth) => instruction.OpCode.StackBehaviourPop switch
    {
        StackBehaviour.Pop0 => 0,
        StackBehaviour.Varpop when instruction.Operand is IMethodSignature callee =>
            callee.Parameters.Count + (callee.HasThis && instruction.OpCode != OpCodes.Newobj ? 1 : 0),
        StackBehaviour.Varpop or StackBehaviour.PopAll => depth,

        // The other names have one word for each operand, as in Popref_popi_popi.
        StackBehaviour behaviour => behaviour.ToString().Split('_').Length,
    };
}
