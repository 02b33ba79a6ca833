// The part of nanoFramework.TestFramework that the test bodies use, on top of xunit.
namespace nanoFramework.TestFramework;

[AttributeUsage(AttributeTargets.Class)]
internal sealed class TestClassAttribute : Attribute;

[AttributeUsage(AttributeTargets.Method)]
internal sealed class TestMethodAttribute : Attribute;

internal static class Assert
{
    public static void AreEqual(long expected, long actual, string message = "") => IsTrue(expected == actual, $"Expected {expected}, found {actual}. {message}");

    public static void AreEqual(string expected, string actual) => Xunit.Assert.Equal(expected, actual);

    public static void Contains(string expected, string value) => Xunit.Assert.Contains(expected, value);

    public static void IsFalse(bool condition, string message = null) => Xunit.Assert.False(condition, message);

    public static void IsTrue(bool condition, string message = null) => Xunit.Assert.True(condition, message);

    public static void ThrowsException(Type exception, Action action) => Xunit.Assert.Throws(exception, action);
}
