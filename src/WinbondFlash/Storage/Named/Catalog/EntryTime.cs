using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>Times as descriptors hold them: milliseconds since the start of 1601, UTC.</summary>
    internal static class EntryTime
    {
        public const long Unknown = 0;

        private const long TicksAtStart = 504_911_232_000_000_000;
        private const long TicksAt2020 = 637_134_336_000_000_000;

        public static long From(DateTime time)
        {
#if !NANOFRAMEWORK_1_0
            time = time.Kind == DateTimeKind.Local ? time.ToUniversalTime() : time;
#endif
            return time.Ticks <= TicksAtStart ? Unknown : (time.Ticks - TicksAtStart) / TimeSpan.TicksPerMillisecond;
        }

        /// <summary>
        /// A clock that was never set counts from 1970, 2000 or 2011, and would make a new file look old.
        /// </summary>
        public static long FromClock(DateTime now) => now.Ticks < TicksAt2020 ? Unknown : From(now);

        /// <summary>nanoFramework's calendar ends with the year 3000. A time beyond the calendar is unknown.</summary>
        public static DateTime ToDateTime(long time)
        {
            long ticks = TicksAtStart + (time * TimeSpan.TicksPerMillisecond);
            return new DateTime(ticks <= DateTime.MaxValue.Ticks ? ticks : TicksAtStart, DateTimeKind.Utc);
        }
    }
}
