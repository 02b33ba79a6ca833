using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>What <see cref="SpiFlash.Write"/> does, in figures.</summary>
    public static class SpiFlashPlanExtensions
    {
        /// <summary>
        /// Compares as <see cref="SpiFlash.Write"/> would, changes nothing, and tells what it would do.
        /// </summary>
        /// <returns>
        /// The erases and programs, and an estimate of their time. It holds only until the range changes.
        /// </returns>
        /// <exception cref="FlashProtectedException">The write would be refused.</exception>
        public static WritePlan PlanWrite(
            this SpiFlash flash, int address, byte[] data, int offset, int count, FlashProgressCallback? progress = null) =>
            Count(flash, address, data, offset, count, progress, real => new DryRunWorker(real, flash.Session.Chip.Part));

        /// <summary>Does a <see cref="SpiFlash.Write"/>, and tells what it did.</summary>
        /// <inheritdoc cref="SpiFlash.Write" path="/exception"/>
        public static WritePlan WriteAndReport(
            this SpiFlash flash, int address, byte[] data, int offset, int count, FlashProgressCallback? progress = null) =>
            Count(flash, address, data, offset, count, progress, real => real);

        private static WritePlan Count(
            SpiFlash flash,
            int address,
            byte[] data,
            int offset,
            int count,
            FlashProgressCallback? progress,
            Func<IWorker, IWorker> choose)
        {
            ArgumentNullException.ThrowIfNull(flash);
            var plan = new WritePlan();
            DataSource source = SpiFlash.SourceOf(address, data, offset, count);
            flash.Changes.Write(
                address, source, count, progress, (real, planner) => new CountingWorker(choose(real), planner, plan));
            return plan;
        }

        /// <summary>Adds to a plan all that passes through it.</summary>
        private sealed class CountingWorker(IWorker inner, ErasePlanner planner, WritePlan plan) : IWorker
        {
            private long _busyTime;

            public void Read(int address, byte[] buffer, int offset, int count)
            {
                inner.Read(address, buffer, offset, count);
                CountRead(count);
            }

            public void Verify(int address, int count, DataSource? expected, byte[] buffer)
            {
                inner.Verify(address, count, expected, buffer);
                CountRead(count);
            }

            public void StartProgram(int address, int count, DataSource data)
            {
                inner.StartProgram(address, count, data);
                Count(Work.PageProgram, planner.PageTime);
            }

            public void StartErase(Work erase, int address)
            {
                inner.StartErase(erase, address);
                Count(erase, planner.TimeOf(erase));
            }

            public bool AreRecentPagesComplete() => inner.AreRecentPagesComplete();

            public void NoteEqual(int count) => plan.CountEqual(count);

            private void CountRead(int count) => plan.CountRead(count * planner.SectorReadTime / Part.SectorSize);

            private void Count(Work work, long time)
            {
                _busyTime += time;
                plan.Count(work, _busyTime);
            }
        }
    }
}
