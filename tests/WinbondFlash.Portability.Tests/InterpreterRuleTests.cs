using Mono.Cecil;
using WinbondFlash.Portability.Tests.Rules;

namespace WinbondFlash.Portability.Tests;

public class InterpreterRuleTests
{
    public static TheoryData<string> Rules => [.. InterpreterRules.All.Keys];

    [Theory]
    [MemberData(nameof(Rules))]
    public void Nothing_that_runs_on_a_board_breaks_the_rule(string rule)
    {
        string[] offenders = [.. NanoBuild.Projects.Keys.SelectMany(assembly => InterpreterRules.All[rule].Find(NanoBuild.Read(assembly))).Select(member => member.FullName)];

        Assert.True(offenders.Length == 0, $"{InterpreterRules.All[rule].Advice}:\n{string.Join('\n', offenders.Distinct())}");
    }

    [Theory]
    [MemberData(nameof(Rules))]
    public void The_rule_finds_each_of_its_offending_samples_and_nothing_else(string rule)
    {
        ModuleDefinition samples = NanoBuild.Read("Offenders");
        string[] expected = [.. samples.GetType("Offenders", rule).NestedTypes.Select(sample => sample.FullName).Order()];

        IEnumerable<string> found = InterpreterRules.All[rule].Find(samples).Select(SampleOf).Distinct().Order();

        Assert.NotEmpty(expected);
        Assert.Equal(expected, found);
    }

    [Theory]
    [InlineData("WinbondFlash", "Worker", "Advance")]
    [InlineData("WinbondFlash.Storage", "Region", "Read")]
    [InlineData("WinbondFlash.Named", "Catalog", "Enter")]
    public void Free_heap_is_asked_for_before_any_other_call(string assembly, string type, string name)
    {
        MethodDefinition method = NanoBuild.Read(assembly).Bodies().Single(m => m.DeclaringType.Name == type && m.Name == name);

        Assert.True(method.Body.Instructions[0].Calls("Iot.Device.WinbondFlash.Headroom", "Require"));
    }

    // A sample is a type inside the class that has its rule's name.
    private static string SampleOf(IMemberDefinition member) =>
        string.Join('/', (member as TypeDefinition ?? member.DeclaringType).FullName.Split('/').Take(2));
}
