using System;
using Collector = nanoFramework.Runtime.Native.GC;

namespace WinbondFlash.Nano.Runner
{
    /// <summary>Measures heap and time with only what every nanoFramework image offers.</summary>
    internal static class Meter
    {
        private const int Rounds = 9;

        /// <summary>The free heap after a collection.</summary>
        public static long FreeBytes() => Collector.Run(true);

        /// <summary>
        /// The bytes that <paramref name="work"/> allocates, which must be less than is free. The heap's use can be read only
        /// just after a collection, so this counts how many fewer objects it then takes to bring on the next one.
        /// </summary>
        public static long Allocated(Action work)
        {
            long free = FreeBytes();
            int room = ObjectsUntilCollection(() => { });
            return (room - ObjectsUntilCollection(work)) * free / room;
        }

        /// <summary>The ticks that <paramref name="work"/> takes in the quickest of several rounds, each after <paramref name="prepare"/>.</summary>
        public static long Ticks(Action prepare, Action work)
        {
            long best = long.MaxValue;
            for (int round = 0; round < Rounds; round++)
            {
                prepare();
                long start = DateTime.UtcNow.Ticks;
                work();
                long ticks = DateTime.UtcNow.Ticks - start;
                best = ticks < best ? ticks : best;
            }

            return best;
        }

        private static int ObjectsUntilCollection(Action first)
        {
            FreeBytes();
            var sentinel = new WeakReference(new object());
            first();
            int count = 0;
            while (sentinel.IsAlive)
            {
                _ = new object();
                count++;
            }

            return count > 0 ? count : throw new InvalidOperationException("The work filled the heap, so its garbage cannot be counted.");
        }
    }
}
