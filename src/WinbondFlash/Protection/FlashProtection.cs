using System;
using System.Collections;

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Write protection, in chip addresses. Each die protects either one range named by its status registers, or, while WPS is
    /// set, each block by its own lock. The status registers can in turn be locked by the /WP pin, until power-off, or for good.
    /// </summary>
    public sealed class FlashProtection
    {
        private readonly Session _session;

        internal FlashProtection(Session session)
        {
            _session = session;
        }

        /// <summary>Every range that <see cref="Protect"/> can set within one die, die by die and shortest first.</summary>
        public FlashRange[] ListRanges()
        {
            Part part = RequireRanges();
            var ranges = new ArrayList();
            foreach (Die die in _session.Link.Dies)
            {
                int first = ranges.Count;
                for (int setting = 0; setting < ProtectionTable.Settings; setting++)
                {
                    if (ProtectionTable.TryDecode(part, setting, out int start, out int length) && length > 0 && SettingOf(start, length) == setting)
                    {
                        int at = first;
                        while (at < ranges.Count && ((FlashRange)ranges[at]!).Length < length)
                        {
                            at++;
                        }

                        ranges.Insert(at, new FlashRange(die.Start + start, length));
                    }
                }
            }

            return ToArray(ranges);
        }

        /// <summary>What is protected now, by either scheme, in address order. An undefined setting counts as the whole die.</summary>
        public FlashRange[] ReadRanges()
        {
            RequireRanges();
            var ranges = new ArrayList();
            ProtectionGuard guard = _session.Guard;
            foreach (Die die in _session.Link.Dies)
            {
                using (_session.Enter(die.Index, false, false))
                {
                    _session.Status.Refresh();
                    if ((die.Status3 & Bits.WPS) == 0)
                    {
                        Add(ranges, die.ProtectedStart, die.ProtectedEnd);
                        continue;
                    }

                    for (int address = die.Start; address < die.End; address = guard.EndOfLock(address))
                    {
                        Add(ranges, address, guard.IsLocked(address) ? guard.EndOfLock(address) : address);
                    }
                }
            }

            return ToArray(ranges);
        }

        /// <summary>Protects exactly this range, in place of what the dies that it touches protected before.</summary>
        /// <exception cref="ArgumentException">The chip cannot express the range. The message names the nearest that it can.</exception>
        /// <exception cref="InvalidOperationException">WPS is set, so the block locks are in force instead.</exception>
        /// <exception cref="FlashProtectedException">The status registers are locked.</exception>
        public void Protect(int address, int length, Persistence persistence = Persistence.NonVolatile)
        {
            Check.Range(address, length, RequireRanges().Capacity);
            Check.Between(length, 1, int.MaxValue, nameof(length));
            int end = address + length;
            foreach (Die die in _session.Link.Dies)
            {
                if (address < die.End && end > die.Start)
                {
                    RequireSetting(die, address, end);
                }
            }

            using (_session.Enter())
            {
                RequireScheme(address, end, false);
                foreach (Die die in _session.Link.Dies)
                {
                    if (address < die.End && end > die.Start)
                    {
                        _session.Link.Select(die);
                        Apply(die, RequireSetting(die, address, end), persistence);
                    }
                }
            }
        }

        /// <summary>Lifts whichever scheme is in force, on one die or with -1 on all. Block locks return at power-up while WPS is set.</summary>
        /// <exception cref="FlashProtectedException">The status registers are locked.</exception>
        public void Clear(Persistence persistence = Persistence.NonVolatile, int die = -1)
        {
            Check.Between(die, -1, RequireRanges().DieCount - 1, nameof(die));
            foreach (Die each in _session.Link.Dies)
            {
                if (die >= 0 && die != each.Index)
                {
                    continue;
                }

                using (_session.Enter(each.Index, true, false))
                {
                    _session.Status.Refresh();
                    if ((each.Status3 & Bits.WPS) != 0)
                    {
                        SetLocks(each, each.Start, each.End, false);
                    }
                    else
                    {
                        // CMP goes too: with it, no BP bits would mean everything.
                        Apply(each, 0, persistence);
                    }
                }
            }
        }

        /// <summary>Locks whole blocks, or sectors within a die's first and last block, until they are unlocked.</summary>
        /// <exception cref="InvalidOperationException">WPS is not set, so the locks would have no effect.</exception>
        public void LockBlocks(int address, int length) => SetLocks(address, length, true);

        /// <summary>Unlocks whole blocks, or sectors within a die's first and last block, until power-off or reset.</summary>
        /// <exception cref="InvalidOperationException">WPS is not set, so the locks would have no effect.</exception>
        public void UnlockBlocks(int address, int length) => SetLocks(address, length, false);

        /// <summary>Drives /WP. While it is low and SRP0 is set, the status registers cannot be written. QE=1 turns the pin off.</summary>
        public void SetWriteProtectPin(bool low)
        {
            using (_session.Enter())
            {
                _session.Pins.SetWriteProtectPin(low);
            }
        }

        /// <summary>
        /// Locks the status registers until the next power cycle, by SRP1 or SRL. Chips that were ordered with
        /// the one-time option use the same bit to lock for good. On parts with SRP0, that bit is cleared.
        /// </summary>
        public void LockDownPossiblyPermanently(int die = 0) =>
            LockDown(die, 0, _session.Part.Has(FlashFeatures.HardwareProtection) ? Persistence.NonVolatile : Persistence.Volatile);

        /// <summary>Sets SRP0 and SRP1, after which a chip with the one-time option never changes its protection again.</summary>
        public void LockDownPermanently(int die = 0)
        {
            _session.Require(FlashFeatures.HardwareProtection, "SRP0");
            LockDown(die, Bits.SRP0, Persistence.NonVolatile);
        }

        private static void Add(ArrayList ranges, int start, int end)
        {
            if (start == end)
            {
                return;
            }

            int last = ranges.Count - 1;
            if (last >= 0 && ranges[last] is FlashRange before && before.Address + before.Length == start)
            {
                start = before.Address;
                ranges.RemoveAt(last);
            }

            ranges.Add(new FlashRange(start, end - start));
        }

        private static FlashRange[] ToArray(ArrayList ranges)
        {
            var array = new FlashRange[ranges.Count];
            ranges.CopyTo(array);
            return array;
        }

        private Part RequireRanges()
        {
            _session.Require(FlashFeatures.RangeProtection, "range protection");
            return _session.Part;
        }

        private int SettingOf(int start, int length)
        {
            for (int setting = 0; setting < ProtectionTable.Settings; setting++)
            {
                if (ProtectionTable.TryDecode(_session.Part, setting, out int s, out int l) && s == start && l == length)
                {
                    return setting;
                }
            }

            return -1;
        }

        private int RequireSetting(Die die, int start, int end)
        {
            start = start > die.Start ? start : die.Start;
            end = end < die.End ? end : die.End;
            int setting = SettingOf(start - die.Start, end - start);
            if (setting >= 0)
            {
                return setting;
            }

            FlashRange? around = null;
            FlashRange? within = null;
            foreach (FlashRange range in ListRanges())
            {
                int rangeEnd = range.Address + range.Length;
                around ??= range.Address <= start && rangeEnd >= end ? range : null;
                within = range.Address >= start && rangeEnd <= end ? range : within;
            }

            throw new ArgumentException(
                Check.Text("The {0} cannot protect exactly {1}. The nearest it can: {2}{3}.", _session.Part.Name, new FlashRange(start, end - start), around, within == null ? "" : " or " + within));
        }

        private void Apply(Die die, int setting, Persistence persistence) => _session.Status.Write(
            Registers.Status1 | Registers.Status2,
            (die.Status1 & ~Bits.Range) | ProtectionTable.Status1Of(setting),
            (die.Status2 & ~Bits.CMP) | ProtectionTable.Status2Of(setting),
            die.Status3,
            0,
            persistence);

        /// <summary>Readies each die of the range, so that a refusal comes before any of them has changed.</summary>
        private void RequireScheme(int start, int end, bool blockLocks)
        {
            foreach (Die die in _session.Link.Dies)
            {
                if (start < die.End && end > die.Start)
                {
                    _session.Scheduler.Finish(die);
                    _session.Status.Refresh();
                    if ((die.Status3 & Bits.WPS) != 0 != blockLocks)
                    {
                        throw new InvalidOperationException("Block locks need WPS=1, and a protected range WPS=0.");
                    }

                    if (!blockLocks && start < die.Start)
                    {
                        _session.Status.RequireUnlocked();
                    }
                }
            }
        }

        private void SetLocks(int address, int length, bool locked)
        {
            _session.Require(FlashFeatures.BlockLocks, "block locks");
            _session.CheckRange(address, length);
            int end = address + length;
            if (address % _session.Guard.LockSizeAt(address) != 0 || end % _session.Guard.LockSizeAt(end) != 0)
            {
                throw new ArgumentException("Locks cover 64 KiB, or 4 KiB in a die's first and last block.");
            }

            using (_session.Enter())
            {
                RequireScheme(address, end, true);
                foreach (Die die in _session.Link.Dies)
                {
                    SetLocks(die, address > die.Start ? address : die.Start, end < die.End ? end : die.End, locked);
                }
            }
        }

        private void SetLocks(Die die, int start, int end, bool locked)
        {
            Link link = _session.Link;
            bool whole = start == die.Start && end == die.End;
            for (int address = start; address < end; address = whole ? end : _session.Guard.EndOfLock(address))
            {
                link.Select(die);
                if (whole)
                {
                    link.WriteEnable();
                    link.Begin(locked ? Opcode.GlobalLock : Opcode.GlobalUnlock);
                }
                else
                {
                    _session.Modes.Begin(locked ? Opcode.BlockLock : Opcode.BlockUnlock, Opcode.None, address - die.Start, true);
                }

                link.Send();
                link.WriteDisable();
            }

            for (int address = start; address < end; address = _session.Guard.EndOfLock(address))
            {
                if (_session.Guard.IsLocked(address) != locked)
                {
                    throw new FlashException("The lock at " + Check.Hex(address) + " did not change. Check the wiring.");
                }
            }
        }

        private void LockDown(int index, int srp0, Persistence persistence)
        {
            RequireRanges();
            using (_session.Enter(index, true, false))
            {
                Die die = _session.Link.Die;
                _session.Status.Refresh();
                _session.Status.Write(Registers.Status1 | Registers.Status2, (die.Status1 & ~Bits.SRP0) | srp0, die.Status2, die.Status3, Bits.SRP1, persistence);
            }
        }
    }
}
