using System.Reflection;
using nanoFramework.TestFramework;
using Xunit;

namespace WinbondFlash.Nano.Tests;

public class OnTheDesktop
{
    private static readonly Dictionary<string, MethodInfo> s_bodies = typeof(OnTheDesktop).Assembly.GetTypes()
        .Where(type => type.IsDefined(typeof(TestClassAttribute)))
        .SelectMany(type => type.GetMethods())
        .Where(method => method.IsDefined(typeof(TestMethodAttribute)))
        .ToDictionary(method => $"{method.DeclaringType.Name}.{method.Name}");

    public static TheoryData<string> Names => [.. s_bodies.Keys];

    // nanoFramework calls a test with no instance, so it gets none here either.
    [Theory]
    [MemberData(nameof(Names))]
    public void Passes(string test) => s_bodies[test].CreateDelegate<Action>(target: null)();
}
