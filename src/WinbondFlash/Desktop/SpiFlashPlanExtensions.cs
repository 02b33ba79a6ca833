using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>A dry run of <see cref="SpiFlash.Write"/>.</summary>
    public static class SpiFlashPlanExtensions
    {
        /// <summary>Compares as <see cref="SpiFlash.Write"/> would, changes nothing, and tells what it would do.</summary>
        /// <exception cref="FlashProtectedException">The write would be refused.</exception>
        public static WritePlan PlanWrite(this SpiFlash flash, int address, byte[] data, int offset, int count, FlashProgressCallback? progress = null)
        {
            ArgumentNullException.ThrowIfNull(flash);
            var plan = new WritePlan();
            new DryAccess(flash.Session, plan).Run(Change.Write, address, data, null, offset, count, progress);
            return plan;
        }

        private sealed class DryAccess(Session session, WritePlan plan) : ArrayAccess(session)
        {
            protected override Job CreateWrite(int start, int end) => new DryJob(_session, start, end, plan);
        }

        /// <summary>The real job, which counts its erases, programs and read-backs in place of sending them.</summary>
        private sealed class DryJob(Session session, int start, int end, WritePlan plan) : WriteJob(session, start, end)
        {
            private long _busyTime;

            protected override bool StartProgram(int address, byte[] data, int offset, int count) => Count(Work.PageProgram, _planner.PageTime);

            protected override bool StartErase(Work erase, int address) => Count(erase, _link.Part.Times[(int)erase]);

            protected override void Read(int address, byte[] buffer, int offset, int count)
            {
                base.Read(address, buffer, offset, count);
                CountRead(count);
            }

            protected override void Verify(int address, byte[]? expected, int offset, int count, byte[] buffer) => CountRead(count);

            private void CountRead(int count) => plan.ReadTime += count * _planner.SectorReadTime / Part.SectorSize;

            private bool Count(Work work, long time)
            {
                plan.Counts[(int)work]++;
                _busyTime += time;
                plan.BusiestDieTime = Math.Max(plan.BusiestDieTime, _busyTime);
                return true;
            }
        }
    }
}
