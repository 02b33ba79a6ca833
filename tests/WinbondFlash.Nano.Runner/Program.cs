using System;
using System.Reflection;
using nanoFramework.TestFramework;
using WinbondFlash.Nano.Tests;

namespace WinbondFlash.Nano.Runner
{
    /// <summary>Runs the tests, and with a wired chip the measurements, on a board or on nanoCLR, with no test adapter.</summary>
    public static class Program
    {
        private static int s_passed;
        private static int s_failed;
        private static int s_skipped;

        public static void Main()
        {
            foreach (Type type in typeof(Board).Assembly.GetTypes())
            {
                foreach (MethodInfo method in type.GetMethods())
                {
                    foreach (object attribute in method.GetCustomAttributes(true))
                    {
                        if (attribute is TestMethodAttribute)
                        {
                            Run(type.Name + "." + method.Name, method);
                        }
                    }
                }
            }

            if (Board.IsWired && s_failed == 0)
            {
                Measurements.Run();
            }

            // After an unhandled exception the interpreter prints nothing and exits with 0: a run without this line has failed.
            Console.WriteLine($"END {s_passed} passed, {s_failed} failed, {s_skipped} skipped");
        }

        private static void Run(string name, MethodInfo test)
        {
            try
            {
                test.Invoke(null, null);
                s_passed++;
                Console.WriteLine("PASS " + name);
            }
            catch (SkipTestException e)
            {
                s_skipped++;
                Console.WriteLine("SKIP " + name + ": " + e.Message);
            }
            catch (Exception e)
            {
                s_failed++;
                Console.WriteLine("FAIL " + name + ": " + e.GetType().Name + ": " + e.Message);
                Console.WriteLine(e.StackTrace);
            }
        }
    }
}
