namespace nanoFramework.TestFramework
{
    public class TestClassAttribute : System.Attribute
    {
    }

    public class TestMethodAttribute : System.Attribute
    {
    }

    public class SkipTestException : System.Exception
    {
        public extern SkipTestException(string message = null, System.Exception innerException = null);
    }

    public sealed class Assert
    {
        public static extern void AreEqual(byte expected, byte actual, string message = "");

        public static extern void AreEqual(int expected, int actual, string message = "");

        public static extern void AreEqual(long expected, long actual, string message = "");

        public static extern void AreEqual(string expected, string actual, string message = "");

        public static extern void Contains(string expected, string value, string message = "");

        public static extern void IsFalse(bool condition, string message = "");

        public static extern void IsTrue(bool condition, string message = "");

        public static extern void SkipTest(string message = null);

        public static extern void ThrowsException(System.Type exception, System.Action action, string message = "");
    }
}
