#if NANOFRAMEWORK_1_0
using System;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;
using nanoFramework.TestFramework;

namespace WinbondFlash.Nano.Tests
{
    /// <summary>Only the interpreter can run these: .NET cannot be left with a few bytes of heap.</summary>
    [TestClass]
    public class FullHeapTests
    {
        private const int Region = 32768;
        private const int LargestArray = 512 * 1024;
        private const int Plenty = 24_000;

        private static readonly byte[][] s_ballast = new byte[200][];

        [TestMethod]
        public void A_file_is_stored_or_the_call_throws_however_little_is_free()
        {
            FileStore files = FileStore.Open(new SimulatedMemory(Region));
            byte[] data = Bytes.Pattern(1500, 1);
            int free = 1000;
            for (; !TryWith(free, () => files.WriteAllBytes("a", data)); free += 200)
            {
                Assert.IsTrue(free < Plenty, "It never succeeds.");
                files.Delete("a");
            }

            Bytes.AssertEqual(data, files.ReadAllBytes("a"));
            Assert.AreEqual(0, files.Check().DamageCount);
        }

        [TestMethod]
        public void An_exception_gets_through_using_however_little_is_free()
        {
            FileStore files = FileStore.Open(new SimulatedMemory(Region));
            var own = new FormatException();
            for (int free = 0; free < 1000; free += 100)
            {
                FileWriter writer = files.Create("a");
                writer.Write(new byte[1500], 0, 1500);
                Assert.IsFalse(TryWith(free, () => ThrowInUsing(writer, own)));
                writer.Close();
            }
        }

        private static void ThrowInUsing(FileWriter writer, Exception exception)
        {
            using (writer)
            {
                throw exception;
            }
        }

        /// <summary>Tells whether the work returns, with about so many bytes of heap.</summary>
        private static bool TryWith(int free, Action work)
        {
            try
            {
                Fill(free);
                work();
                return true;
            }
            catch (OutOfMemoryException)
            {
                return false;
            }
            catch (FormatException)
            {
                // One clause with a filter would not do: the interpreter skips a filter that it has no room to run.
                return false;
            }
            finally
            {
                for (int piece = 0; piece < s_ballast.Length; piece++)
                {
                    s_ballast[piece] = null;
                }
            }
        }

        private static void Fill(int free)
        {
            s_ballast[0] = new byte[free];
            for (int piece = 1, size = LargestArray; size > 0 && piece < s_ballast.Length;)
            {
                try
                {
                    s_ballast[piece] = new byte[size];
                    piece++;
                }
                catch (OutOfMemoryException)
                {
                    size /= 2;
                }
            }

            s_ballast[0] = null;
        }
    }
}
#endif
