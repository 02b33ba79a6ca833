using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>An open chip: its dies and chip-wide modes, and the ways to bring all of them to a known state.</summary>
    internal sealed class Chip
    {
        // Microseconds. After a fault, an operation of unknown kind gets as long as a block erase may take.
        private const int RecoveryTimeout = 3_000_000;

        // A supply that dips more often than this while nothing gets done is not worth waiting for.
        private const int MostResetsInARow = 8;

        private const FlashFeatures NeedTwoLanes = FlashFeatures.DualOutput | FlashFeatures.DualIo
            | FlashFeatures.ContinuousRead | FlashFeatures.MultiLaneDeviceId;

        private const FlashFeatures NeedQuad = FlashFeatures.Quad | FlashFeatures.WordRead | FlashFeatures.OctalWordRead
            | FlashFeatures.Qpi | FlashFeatures.BurstWrap;

        public readonly Part Part;
        public readonly Link Link;
        public readonly Power Power;
        public readonly QpiMode Qpi;
        public readonly ArrayReader Reader;
        public readonly Die[] Dies;

        private int _resetsInARow;

        public Chip(Part part, Link link, Power power)
        {
            Part = part;
            Link = link;
            Power = power;
            Qpi = new QpiMode(link);
            Reader = new ArrayReader(link, part, power, Qpi);
            Dies = new Die[part.DieCount];
            for (int index = 0; index < Dies.Length; index++)
            {
                Dies[index] = new Die(index, part, link, power);
            }
        }

        /// <summary>How often the chip has been recovered, after a fault or an unwanted reset.</summary>
        public int Recoveries { get; private set; }

        public static void RequireId(Part part, int id)
        {
            if (id != part.JedecId)
            {
                throw new FlashIdException(
                    id, $"is no {part.Name} ({part.JedecId:X6}). Use SpiFlash.Detect, or check the wiring.");
            }
        }

        public bool Supports(FlashFeatures features) => Part.Has(features)
            && ((features & NeedTwoLanes) == 0 || Link.Lanes > 1)
            && ((features & NeedQuad) == 0 || Dies[0].Status.CanUseQuad)
            && ((features & FlashFeatures.OctalWordRead) == 0 || Link.Frequency <= Part.OctalWordClock);

        public void Require(FlashFeatures features, string name)
        {
            Part.Require(features, name);
            if (!Supports(features))
            {
                throw new NotSupportedException($"The {Part.Name} has no {name} on {Link.Lanes} lane(s) at "
                    + $"{Link.Frequency} Hz. Quad needs four lanes and QE=1.");
            }
        }

        /// <summary>Refuses a range that cannot be read.</summary>
        public void CheckRange(int address, int length)
        {
            Check.Range(address, length, Part.Capacity);
            if (address + length > Part.ThreeByteReach && !Part.Has(Traits.FourByteReads))
            {
                RequireWayAbove16MiB();
            }
        }

        /// <summary>Refuses a range that cannot be programmed.</summary>
        public void CheckRangeToChange(int address, int length)
        {
            Check.Range(address, length, Part.Capacity);
            if (!Part.Has(Work.PageProgram))
            {
                throw new NotSupportedException(
                    $"The {Part.Name} can only be read: it does not describe pages and erases that this driver knows.");
            }

            if (address + length > Part.ThreeByteReach)
            {
                RequireWayAbove16MiB();
            }
        }

        public Die GetDie(int die)
        {
            Check.Between(die, 0, Dies.Length - 1, nameof(die));
            return Dies[die];
        }

        public Die DieAt(int address) => Dies[address / Part.DieSize];

        /// <summary>The dies that a range touches, in order.</summary>
        public Die[] DiesOf(int start, int end)
        {
            var dies = new Die[start == end ? 0 : DieAt(end - 1).Index - DieAt(start).Index + 1];
            Array.Copy(Dies, start == end ? 0 : DieAt(start).Index, dies, 0, dies.Length);
            return dies;
        }

        /// <summary>The last step of opening.</summary>
        public void Initialize(Recovery recovery)
        {
            InitializeWithDefaults(recovery);
            foreach (Die die in Dies)
            {
                die.Select();
                StatusWriter.EnableQuadIfSafe(die);
            }

            RestoreModes();
        }

        /// <summary>
        /// Initializes a chip that has none of this caller's settings: on opening, or after a reset on purpose.
        /// </summary>
        public void InitializeWithDefaults(Recovery recovery)
        {
            InitializeDies(recovery);
            Qpi.CancelRequest();
            foreach (Die die in Dies)
            {
                die.Addressing.UsePowerUpDefaults();
                die.Status.NoteReset();
            }

            FinishRecovery();
        }

        /// <summary>
        /// Finds the chip again after a fault or an unwanted reset, and puts it back in the caller's modes.
        /// </summary>
        public void Recover()
        {
            Recoveries++;
            Recovery recovery = WakeAndCheckId();
            WriteLatch.WaitUntilWritable(Link);
            InitializeDies(recovery);
            FinishRecovery();
        }

        /// <summary>Does work that can be started over, as often as resets make that necessary.</summary>
        public void Retry(Action work)
        {
            while (true)
            {
                try
                {
                    work();
                    return;
                }
                catch (ChipResetException reset)
                {
                    RecoverFromReset(reset);
                }
            }
        }

        /// <summary>
        /// Recovers in mid-call, and leaves die 0 selected. Every operation that is not known to be complete will be
        /// sent again.
        /// </summary>
        public void RecoverFromReset(ChipResetException reset)
        {
            while (_resetsInARow < MostResetsInARow)
            {
                _resetsInARow++;
                try
                {
                    if (!TryFinishSuspended(reset))
                    {
                        Recover();
                    }

                    return;
                }
                catch (ChipResetException next)
                {
                    reset = next;
                }
            }

            throw new FlashException(reset.Message);
        }

        public void NoteProgress() => _resetsInARow = 0;

        public Recovery WakeAndCheckId()
        {
            var recovery = new Recovery(Link, Power, RecoveryTimeout);
            RequireId(Part, recovery.WakeAndReadId());
            return recovery;
        }

        /// <summary>Puts each idle die back in the caller's modes, and selects die 0.</summary>
        public void RestoreModes()
        {
            for (int index = Dies.Length - 1; index >= 0; index--)
            {
                Die die = Dies[index];
                if (die.IsSuspended)
                {
                    // Keep the suspended operation's extended address: if the host crashes now, the next one resumes
                    // with whatever it finds.
                    die.Select();
                    die.Addressing.RestoreDefaultModeAt(die.Background.ExtendedAddress);
                    die.Latch.DisableIfSet();
                }
                else if ((!die.Addressing.IsAtDefaults || die.Latch.IsSet) && !die.IsWorking)
                {
                    die.Select();
                    die.Addressing.RestoreDefaults();
                    die.Latch.DisableIfSet();
                }

                die.Latch.ForgetCheck();
            }

            Dies[0].Select();
            Qpi.Restore();
        }

        /// <summary>Puts the idle chip in the modes of power-up.</summary>
        public void SetModesForBootRom()
        {
            Link.EndContinuousRead();
            for (int index = Dies.Length - 1; index >= 0; index--)
            {
                Die die = Dies[index];
                if (!die.Addressing.IsAsAtPowerUp || die.Latch.IsSet)
                {
                    die.Select();
                    die.Addressing.SetPowerUpModes();
                    die.Latch.DisableIfSet();
                }

                die.Latch.ForgetCheck();
            }

            Dies[0].Select();
            Qpi.Leave();
            if (Power.InHighPerformanceMode)
            {
                Power.Wake();
            }
        }

        private void RequireWayAbove16MiB()
        {
            if (!Part.Has(FlashFeatures.ExtendedAddress) && !Part.Has(FlashFeatures.FourByteMode)
                && !Part.Has(Traits.FourByteModeWithoutBit) && !Part.Has(Traits.AlwaysFourByte))
            {
                throw Part.Lacks("way to addresses above 16 MiB");
            }
        }

        /// <summary>
        /// A die that refuses a write and still has its operation suspended was not reset: it takes no writes within a
        /// suspend. So that operation is finished, and none is suspended again.
        /// </summary>
        private bool TryFinishSuspended(ChipResetException reset)
        {
            Die? die = reset.RefusingDie < 0 || Link.HasStoppedSuspending ? null : Dies[reset.RefusingDie];
            if (die == null || !die.IsSuspended || !die.Status.ReadMayBeSuspended())
            {
                return false;
            }

            Link.StopSuspending();
            die.Latch.Disable();
            die.Background.Resume();
            if (!die.IsWorking)
            {
                return false;
            }

            die.Background.Wait();
            die.Foreground.NoteReset();
            Dies[0].Select();
            Link.NoteRecovered();
            return true;
        }

        private void InitializeDies(Recovery recovery)
        {
            foreach (Die die in Dies)
            {
                die.Foreground.NoteReset();
                die.Background.NoteReset();
                recovery.InitializeDie(die);
            }

            // Equal unique IDs mean that a reset selected die 0 meanwhile, and we read its registers twice. So start
            // over.
            Die last = Dies[Dies.Length - 1];
            if (last.Index != 0 && last.UniqueId == Dies[0].UniqueId)
            {
                recovery.InitializeDie(Dies[0]);
                recovery.InitializeDie(last);
            }
        }

        private void FinishRecovery()
        {
            if (!Dies[0].Status.CanUseQuad)
            {
                // A reset clears a volatile QE, and QPI cannot be entered without it.
                Qpi.CancelRequest();
            }

            RestoreModes();
            Link.NoteRecovered();
        }
    }
}
