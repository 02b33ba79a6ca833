using System;
using System.Runtime.CompilerServices;
using System.Threading;

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Owns the lock, and begins and ends every public call. Entering takes the lock and makes the chip ready. Exiting
    /// restores the chip's default modes and lets background work continue.
    /// </summary>
    internal sealed class Session
    {
        public readonly Chip Chip;
        public readonly Background Background;
        public readonly ControlPins Pins;
        public readonly bool StoresEraseInBackground;

        private readonly QuickPath _quick;
        private readonly Action _endCall;
        private bool _isInCall;
        private bool _isClosed;

        /// <summary>Opens the chip as the part that the caller named, or else as the one that it says it is.</summary>
        public Session(IFlashBus bus, SpiFlashOptions? options, IPartLookup parts)
        {
            Check.NotNull(bus, nameof(bus));
            options ??= new SpiFlashOptions();
            Check.Between(options.OpenTimeoutMilliseconds, 0, int.MaxValue, nameof(options.OpenTimeoutMilliseconds));
            var link = new Link(bus, options.Clock ?? new SystemClock(), options.TransferLimit);
            Pins = new ControlPins(options.Controller);
            try
            {
                Pins.Open(options.WriteProtectPin, options.ResetPin, link.Lanes);
                long timeout = options.OpenTimeoutMilliseconds * 1000L;
                Chip = ChipOpener.Open(link, parts, options.AcceptAnyId, timeout);
            }
            catch
            {
                Pins.Close();
                throw;
            }

            StoresEraseInBackground = options.StoresEraseInBackground;
            Background = new Background(Chip);
            _quick = new QuickPath(Chip);
            _quick.EnableIfPossible();
            _endCall = EndCall;
        }

        /// <summary>Does a whole read by the <see cref="QuickPath"/>, or returns false.</summary>
        /// <remarks>
        /// The attribute takes the same lock as a lock statement, at a quarter of the interpreter's cost.
        /// </remarks>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public bool TryReadQuickly(int address, byte[] buffer, int offset, int count) =>
            _quick.TryRead(address, buffer, offset, count);

        /// <summary>Does a whole program by the <see cref="QuickPath"/>, or returns false.</summary>
        [MethodImpl(MethodImplOptions.Synchronized)]
        public bool TryProgramQuickly(int address, byte[] data, int offset, int count, bool readsBack) =>
            _quick.TryProgram(address, data, offset, count, readsBack);

        /// <summary>
        /// Begins a call, with the chip awake and in a known state. Background work may be running. Only the calls that
        /// must not allocate a delegate use this, <see cref="Exit"/> and <see cref="ExitAfter"/> by themselves.
        /// </summary>
        public void Enter()
        {
            Lock();
            try
            {
                if (Chip.Link.IsFaulted)
                {
                    Recover();
                }
                else if (Chip.Power.IsAsleep)
                {
                    Wake();
                }
            }
            catch (Exception)
            {
                Unlock();
                throw;
            }
        }

        public void Exit()
        {
            try
            {
                if (!Chip.Link.IsFaulted && !Chip.Power.IsAsleep)
                {
                    Chip.Retry(_endCall);
                    if (Background.IsIdle)
                    {
                        _quick.EnableIfPossible();
                    }
                }
            }
            finally
            {
                Unlock();
            }
        }

        /// <summary>Ends a call that has failed, and returns the failure to throw again.</summary>
        public Exception ExitAfter(Exception failure)
        {
            Chip.Link.NoteFaultIfOutOfMemory(failure);
            Exit();
            return Failures.Again(failure);
        }

        /// <summary>Runs work as one call. The work must deal with resets by itself, as jobs do.</summary>
        public void RunOnce(Action work)
        {
            Enter();
            try
            {
                work();
            }
            catch (Exception e)
            {
                throw ExitAfter(e);
            }

            Exit();
        }

        /// <summary>Runs work as one call, and starts it over if the chip turns out to have been reset.</summary>
        public void Run(Action work) => RunOnce(() => Chip.Retry(work));

        /// <summary>As <see cref="Run"/>, with the die selected and its background work suspended.</summary>
        public void Read(Die die, Action work) => Run(() =>
        {
            Background.Pause(die);
            work();
            die.CheckAfterRead();
        });

        /// <summary>As <see cref="Run"/>, with the die selected and its background work finished.</summary>
        public void Change(Die die, Action work) => Run(() =>
        {
            Background.Finish(die);
            work();
        });

        /// <summary>
        /// Sleeps until background work is worth another turn. Other threads can use the chip meanwhile.
        /// </summary>
        public void SleepOutsideLock()
        {
            int delay;
            lock (this)
            {
                delay = Background.Delay;
            }

            Chip.Link.SleepAbout(delay);
        }

        /// <summary>
        /// Resets the chip by its /RESET pin, or with null by instruction. After a fault it may be stuck.
        /// </summary>
        public void Reset(ControlPins? pins)
        {
            Lock();
            try
            {
                if (Chip.Power.IsAsleep)
                {
                    Wake();
                }

                if (!Chip.Link.IsFaulted)
                {
                    Background.FinishAll();
                }

                Background.AbortAll();
                Chip.Retry(() => ChipReset.Send(Chip, pins));
            }
            finally
            {
                Unlock();
            }
        }

        /// <summary>Lets background work finish, leaves the chip as after power-up, and lets go of the bus.</summary>
        public void Close()
        {
            lock (this)
            {
                if (_isClosed)
                {
                    return;
                }

                if (_isInCall)
                {
                    throw Reentry();
                }

                _isClosed = true;
                _quick.Disable();
                try
                {
                    ShutDown();
                }
                finally
                {
                    Pins.Close();
                    Chip.Link.Close();
                }
            }
        }

        private static InvalidOperationException Reentry() =>
            new InvalidOperationException("A progress callback must not use the flash.");

        private void Lock()
        {
            Monitor.Enter(this);
            if (_isClosed || _isInCall)
            {
                Exception refusal = _isClosed ? new ObjectDisposedException(Chip.Part.Name) : Reentry();
                Monitor.Exit(this);
                throw refusal;
            }

            _isInCall = true;
            _quick.Disable();
        }

        private void Unlock()
        {
            Chip.NoteProgress();
            _isInCall = false;
            Monitor.Exit(this);
        }

        private void EndCall()
        {
            // Modes can change only while a die is idle: before its work goes on, or after that has ended.
            Chip.RestoreModes();
            if (Background.HasWork)
            {
                Background.Continue();
                Chip.RestoreModes();
            }
        }

        private void Wake()
        {
            Chip.Power.Wake();
            Chip.Retry(Chip.RestoreModes);
        }

        private void Recover()
        {
            Background.AbortAll();
            Chip.Retry(Chip.Recover);
        }

        private void ShutDown()
        {
            if (Chip.Link.IsFaulted)
            {
                RecoverQuietly();
            }

            if (Chip.Link.IsFaulted)
            {
                return;
            }

            if (!Chip.Power.IsAsleep)
            {
                Background.ResumeUserJobs();
                Background.FinishAll();
                Chip.Retry(Chip.SetModesForBootRom);
            }

            Background.ThrowIfJobFailed();
        }

        /// <summary>
        /// Recovers without throwing. The fault was thrown when it happened, and a second exception from Dispose would
        /// hide it.
        /// </summary>
        private void RecoverQuietly()
        {
            // Not on nanoFramework, where even a caught exception would hide it: see Failures. The next opening
            // recovers the chip.
#if !NANOFRAMEWORK_1_0
            try
            {
                Recover();
            }
            catch (Exception)
            {
                // The link is still faulted.
            }
#endif
        }
    }
}
