using System;
using System.Threading;
using System.Threading.Tasks;

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// The long operations of <see cref="SpiFlash"/> as tasks. SPI calls block, so each runs on a pool thread. Progress
    /// is in bytes. Cancelling stops at the next safe point, and the <see cref="OperationCanceledException"/> holds a
    /// <see cref="FlashCanceledException"/>.
    /// </summary>
    public static class SpiFlashAsyncExtensions
    {
        /// <summary>Fills <paramref name="buffer"/> from <paramref name="address"/> on.</summary>
        public static Task ReadAsync(
            this SpiFlash flash,
            int address,
            Memory<byte> buffer,
            IProgress<int>? progress = null,
            CancellationToken cancellationToken = default) =>
            Run(flash, callback => flash.Read(address, buffer.Span, callback), progress, cancellationToken);

        /// <summary>Clears the bits that are 0 in <paramref name="data"/>.</summary>
        public static Task ProgramAsync(
            this SpiFlash flash,
            int address,
            ReadOnlyMemory<byte> data,
            IProgress<int>? progress = null,
            CancellationToken cancellationToken = default) =>
            Run(flash, callback => flash.Program(address, data.Span, callback), progress, cancellationToken);

        /// <summary>
        /// Makes the range equal to <paramref name="data"/>, and verifies it. It is not safe against power loss.
        /// </summary>
        public static Task WriteAsync(
            this SpiFlash flash,
            int address,
            ReadOnlyMemory<byte> data,
            IProgress<int>? progress = null,
            CancellationToken cancellationToken = default) =>
            Run(flash, callback => flash.Write(address, data.Span, callback), progress, cancellationToken);

        /// <summary>
        /// Compares the range with <paramref name="data"/>, and fails with <see cref="FlashVerifyException"/> if they
        /// differ.
        /// </summary>
        public static Task VerifyAsync(
            this SpiFlash flash,
            int address,
            ReadOnlyMemory<byte> data,
            IProgress<int>? progress = null,
            CancellationToken cancellationToken = default) =>
            Run(flash, callback => flash.Verify(address, data.Span, callback), progress, cancellationToken);

        /// <summary>Sets whole sectors to FFh. The address and the length are multiples of 4,096.</summary>
        public static Task EraseAsync(
            this SpiFlash flash,
            int address,
            int length,
            IProgress<int>? progress = null,
            CancellationToken cancellationToken = default) =>
            Run(flash, callback => flash.Erase(address, length, callback), progress, cancellationToken);

        /// <summary>Waits for background work. Cancelling ends the wait, not the work.</summary>
        public static Task WaitUntilIdleAsync(this SpiFlash flash, CancellationToken cancellationToken = default) =>
            Run(
                flash,
                _ =>
                {
                    while (flash.Poll())
                    {
                        cancellationToken.ThrowIfCancellationRequested();
                        flash.Session.Background.ThrowIfSuspended();
                        flash.Session.SleepOutsideLock();
                    }
                },
                null,
                cancellationToken);

        private static Task Run(
            SpiFlash flash,
            Action<FlashProgressCallback> job,
            IProgress<int>? progress,
            CancellationToken cancellationToken)
        {
            ArgumentNullException.ThrowIfNull(flash);
            int reported = -1;
            return Task.Run(
                () =>
                {
                    try
                    {
                        job(Report);
                    }
                    catch (FlashCanceledException e)
                    {
                        throw new OperationCanceledException(e.Message, e, cancellationToken);
                    }
                },
                cancellationToken);

            bool Report(int done, int total)
            {
                if (done != reported)
                {
                    reported = done;
                    progress?.Report(done);
                }

                return !cancellationToken.IsCancellationRequested;
            }
        }
    }
}
