using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Writes the status registers of an idle die by its part's own method, from a fresh reading of them.
    /// </summary>
    internal sealed class StatusWriter
    {
        private const string MayBePermanent = "LB, SRP1 and SRL may be permanent: use their own methods.";

        private readonly Die _die;
        private readonly Link _link;
        private readonly Part _part;
        private readonly DieStatus _status;
        private readonly Persistence _persistence;

        public StatusWriter(Die die, Persistence persistence)
        {
            _die = die;
            _link = die.Link;
            _part = die.Part;
            _status = die.Status;
            _persistence = persistence;
        }

        private bool PinMayLock => _status.IsSet(Bits.SRP0) && !_status.IsSet(Bits.QE);

        private bool IsNonVolatile => _persistence == Persistence.NonVolatile;

        public static void RequireUnlocked(Die die)
        {
            if (die.Status.IsSet(Bits.SRP1))
            {
                throw new FlashProtectedException("The status registers are locked until a power cycle, or for good.");
            }
        }

        /// <summary>
        /// Sets QE on four lanes. Not if SRP0 is set: that would turn off a /WP pin that somebody relies on.
        /// </summary>
        public static void EnableQuadIfSafe(Die die)
        {
            if (die.Link.Lanes == 4 && die.Part.Has(FlashFeatures.Quad | FlashFeatures.RangeProtection)
                && !die.Status.IsQuadEnabled && !die.Status.IsSet(Bits.SRP0 | Bits.SRP1))
            {
                new StatusWriter(die, Persistence.NonVolatile).Write(Bits.QE, Bits.QE);
            }
        }

        /// <summary>Writes a whole register for a caller, who may not have meant to change QE.</summary>
        public void WriteRegister(Register register)
        {
            int rising = register.Status & ~_status.Word & Bits.PresentOn(_part);
            if ((rising & Bits.QE) != 0 && _link.Lanes < 4)
            {
                throw new NotSupportedException(
                    "QE needs a bus with four lanes: it shorts a /WP or /HOLD that is tied to a rail.");
            }

            Refuse((rising & Bits.Permanent) != 0, MayBePermanent);
            WriteChecked(register.Mask & Bits.Writable, register.Status);
        }

        /// <summary>Writes one field that a caller has named.</summary>
        public void WriteField(StatusField field, int value)
        {
            Refuse(field.MayBePermanent, MayBePermanent);
            Refuse(!field.IsWritable, $"{field.Name} can only be read.");
            Check.Between(value, 0, field.MaxValue, nameof(value));
            WriteChecked(field.Mask, Bits.With(0, field.Mask, value));
        }

        /// <summary>
        /// Gives the named bits their values, unless nothing would change, and reads them back. A permanent bit is sent
        /// as 1 only if it is named, so that a garbled reading is never written back into it.
        /// </summary>
        public void Write(int named, int values)
        {
            _part.Require(FlashFeatures.RangeProtection, "status write");
            Check.Between((int)_persistence, 0, (int)Persistence.Volatile, "persistence");
            if (!IsNonVolatile)
            {
                _part.Require(FlashFeatures.VolatileStatus, "volatile status write");
            }

            int wanted = (_status.Word & Bits.Writable & ~named) | (values & named);
            int registers = Bits.RegistersOf(named);
            int changing = Differing(wanted) & registers;

            // A register with a changed volatile copy is always written, as its stored value cannot be read.
            int due = IsNonVolatile ? changing | (_status.Shadowed & registers) : changing;
            if (due == 0)
            {
                return;
            }

            RequireUnlocked(_die);
            if ((wanted & Bits.SRP1) != 0)
            {
                // The stored SRP0 may differ from the one that reads, and together with SRP1 it would lock for good.
                due = Bits.Registers1And2;
            }

            RefuseToStoreVolatileChange(due, allowed: (wanted & Bits.Permanent) != 0 ? 0 : registers);
            if (IsNonVolatile)
            {
                StoreAndCheck(due, wanted, canBeReadBack: changing != 0);
            }
            else
            {
                WriteCopiesAndCheck(due, wanted);
            }
        }

        private static void Refuse(bool isWrong, string fault)
        {
            if (isWrong)
            {
                throw new ArgumentException(fault);
            }
        }

        private void WriteChecked(int named, int values)
        {
            int wanted = (_status.Word & ~named) | (values & named);
            Refuse(_link.InQpi && (wanted & Bits.QE) == 0, "Leave QPI before clearing QE.");
            bool changesAdp = ((wanted ^ _status.Word) & Bits.ADP) != 0;
            Refuse(changesAdp && _persistence == Persistence.Volatile, "ADP has no volatile copy.");
            bool isUndefined = (named & Bits.Range) != 0 && !ProtectionTable.IsDefined(_part, wanted);
            Refuse(isUndefined, "This BP setting is undefined.");
            Write(named, values);
        }

        private void RefuseToStoreVolatileChange(int due, int allowed)
        {
            int stored = due == Bits.Register3 || _part.Has(Traits.SeparateStatusWrites) ? due : Bits.Registers1And2;
            if (IsNonVolatile && (_status.Shadowed & stored & ~allowed) != 0)
            {
                throw new InvalidOperationException("This would store a volatile change too. Store that first.");
            }
        }

        /// <summary>The registers that are not as wanted. A permanent bit that is set already cannot be helped.</summary>
        private int Differing(int wanted)
        {
            int changes = ((wanted ^ _status.Word) & Bits.Writable) | (wanted & ~_status.Word & Bits.Permanent);
            return Bits.RegistersOf(changes & Bits.PresentOn(_part));
        }

        private void StoreAndCheck(int due, int wanted, bool canBeReadBack)
        {
            bool pinMayLock = PinMayLock;
            if (_part.Has(FlashFeatures.VolatileStatus))
            {
                // Only a status write is sure to use up a stray 50h, which would make ours volatile.
                StatusInstructions.WriteVolatile(_die, FirstWriteOf(due), _status.Word & Bits.Writable);
            }

            bool seenBusy = SendAll(due, wanted);
            if ((Differing(wanted) & due) != 0 || (!canBeReadBack && pinMayLock && !seenBusy))
            {
                throw NotTaken(pinMayLock);
            }

            _status.NoteStored(due);
        }

        private void WriteCopiesAndCheck(int due, int wanted)
        {
            bool pinMayLock = PinMayLock;
            int before = _status.Word;
            int newlyHidden = due & ~_status.Shadowed;

            // It is noted first, as a fault may end the call after the chip has taken it.
            _status.NoteVolatileWrite(due);
            SendAll(due, wanted);
            if ((Differing(wanted) & due) != 0)
            {
                _status.NoteStored(newlyHidden & ~Bits.RegistersOf((before ^ _status.Word) & Bits.Writable));
                throw NotTaken(pinMayLock);
            }
        }

        private FlashException NotTaken(bool pinMayLock)
        {
            _die.ThrowIfReset();
            return pinMayLock
                ? new FlashProtectedException("SRP0 and a low /WP lock the status registers. Raise /WP.")
                : new FlashException("The status write did not take. The bit may be fixed; else check the wiring.");
        }

        /// <summary>Sends as many instructions as the chip turns out to need, and returns whether BUSY was seen.</summary>
        private bool SendAll(int due, int wanted)
        {
            int first = FirstWriteOf(due);
            bool seenBusy = Send(first, wanted);
            if (_part.Has(Traits.SeparateStatusWrites))
            {
                // RV parts have a JV's ID and drop the second byte of 01h. Under a volatile copy that would not show.
                int left = Differing(wanted) | (IsNonVolatile ? _status.Shadowed : 0);
                seenBusy |= due == Bits.Registers1And2 && SendIfLeft(Bits.Register2, left, wanted);
            }
            else if (first == Bits.Registers1And2 && _part.Has(Traits.MayNeedSeparateStatusWrites))
            {
                // The two-byte write is repeated last: if an older chip only missed the first try, the one-byte write
                // has cleared its QE.
                seenBusy |= SendIfLeft(Bits.Register1, Differing(wanted), wanted);
                seenBusy |= SendIfLeft(Bits.Register2, Differing(wanted), wanted);
                seenBusy |= SendIfLeft(first, Differing(wanted), wanted);
            }

            return seenBusy;
        }

        private bool SendIfLeft(int registers, int left, int wanted) =>
            (left & registers) != 0 && !_status.IsSet(Bits.SRP1) && Send(registers, wanted);

        /// <summary>Sends one instruction, reads the registers back, and returns whether BUSY was seen.</summary>
        private bool Send(int registers, int wanted)
        {
            bool seenBusy = false;
            if (IsNonVolatile)
            {
                seenBusy = StatusInstructions.Write(_die, registers, wanted);
            }
            else
            {
                StatusInstructions.WriteVolatile(_die, registers, wanted);
            }

            _status.Refresh();
            if (!IsNonVolatile && _die.Index != 0 && (Differing(wanted) & registers) != 0)
            {
                StatusInstructions.WriteVolatileAtOnce(_die, registers, wanted);
                _status.Refresh();
            }

            return seenBusy;
        }

        /// <summary>The registers that the first instruction for these writes.</summary>
        private int FirstWriteOf(int due)
        {
            if (due == Bits.Register3)
            {
                return due;
            }

            if (!_part.Has(Traits.SeparateStatusWrites))
            {
                return Bits.Registers1And2;
            }

            return due == Bits.Registers1And2 && !_part.Has(Traits.TwoByteStatusWrite) ? Bits.Register1 : due;
        }
    }
}
