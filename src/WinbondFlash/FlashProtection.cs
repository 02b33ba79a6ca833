using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Write protection, in chip addresses. Each die protects either one range named by its status registers, or, while
    /// WPS is set, each block by its own lock. The status registers can in turn be locked by the /WP pin, until
    /// power-off, or for good.
    /// </summary>
    public sealed class FlashProtection
    {
        private const int AllDies = -1;

        private readonly Session _session;
        private readonly Chip _chip;

        internal FlashProtection(Session session)
        {
            _session = session;
            _chip = session.Chip;
        }

        /// <summary>
        /// Every range that <see cref="Protect"/> can set within one die, die by die and shortest first.
        /// </summary>
        /// <exception cref="NotSupportedException">
        /// The part lacks <see cref="FlashFeatures.RangeProtection"/>.
        /// </exception>
        public FlashRange[] ListRanges()
        {
            RequireRanges();
            var ranges = new RangeList();
            foreach (Die die in _chip.Dies)
            {
                ranges.AddAll(ProtectionTable.ListRanges(die.Part, die.Start));
            }

            return ranges.ToArray();
        }

        /// <summary>
        /// What is protected now, by either scheme, in address order. An undefined setting counts as all.
        /// </summary>
        /// <returns>An empty array if nothing is protected.</returns>
        /// <exception cref="NotSupportedException">
        /// The part lacks <see cref="FlashFeatures.RangeProtection"/>.
        /// </exception>
        public FlashRange[] ReadRanges()
        {
            RequireRanges();
            FlashRange[] ranges = null!;
            _session.Run(() =>
            {
                var list = new RangeList();
                foreach (Die die in _chip.Dies)
                {
                    _session.Background.Pause(die);
                    ReadRanges(die, list);
                }

                ranges = list.ToArray();
            });
            return ranges;
        }

        /// <summary>Protects exactly this range, in place of what the dies that it touches protected before.</summary>
        /// <param name="address">The first byte of one of <see cref="ListRanges"/>, or of one for each die.</param>
        /// <param name="length">
        /// The number of bytes, at least 1. <see cref="Clear(Persistence, int)"/> protects nothing.
        /// </param>
        /// <param name="persistence">Whether the setting outlasts power-off.</param>
        /// <exception cref="ArgumentException">
        /// The chip cannot express it. The message names the nearest ranges.
        /// </exception>
        /// <exception cref="InvalidOperationException">WPS is set, so the block locks are in force instead.</exception>
        /// <exception cref="FlashProtectedException">The status registers are locked.</exception>
        public void Protect(int address, int length, Persistence persistence = Persistence.NonVolatile)
        {
            RequireRanges();
            Check.Range(address, length, _chip.Part.Capacity);
            Check.Between(length, 1, int.MaxValue, nameof(length));
            int end = address + length;
            Die[] dies = _chip.DiesOf(address, end);
            foreach (Die die in dies)
            {
                SettingFor(die, die.Clip(address), die.Clip(end));
            }

            _session.Run(() =>
            {
                // A refusal must come before any die has changed. The first die's comes from its own write.
                foreach (Die die in dies)
                {
                    RequireScheme(die, blockLocks: false);
                    if (die != dies[0])
                    {
                        StatusWriter.RequireUnlocked(die);
                    }
                }

                foreach (Die die in dies)
                {
                    die.Select();
                    int setting = SettingFor(die, die.Clip(address), die.Clip(end));
                    new StatusWriter(die, persistence).Write(ProtectionTable.SettingBits, setting);
                }
            });
        }

        /// <summary>
        /// Lifts whichever scheme is in force, on one die or with -1 on all. It also works on many other makers' chips,
        /// and keeps their QE bit. An SST26's locks, and block locks while WPS is set, return at power-up.
        /// </summary>
        /// <exception cref="FlashProtectedException">The status registers are locked.</exception>
        /// <exception cref="NotSupportedException">The driver knows no way to do that on this chip.</exception>
        public void Clear(Persistence persistence = Persistence.NonVolatile, int die = AllDies)
        {
            _chip.Require(FlashFeatures.ClearProtection, "way to lift protection");
            if (persistence == Persistence.Volatile && _chip.Dies[0].Guessed != null)
            {
                throw _chip.Part.Lacks("volatile status write");
            }

            Check.Between(die, AllDies, _chip.Dies.Length - 1, nameof(die));
            foreach (Die each in _chip.Dies)
            {
                if (die == AllDies || die == each.Index)
                {
                    _session.Change(each, () => Clear(each, persistence));
                }
            }
        }

        /// <summary>
        /// Locks whole blocks, or sectors within a die's first and last block, until they are unlocked.
        /// </summary>
        /// <exception cref="InvalidOperationException">WPS is not set, so the locks would have no effect.</exception>
        /// <exception cref="ArgumentException">The range does not begin and end at the edge of a lock.</exception>
        public void LockBlocks(int address, int length) => SetLocks(address, length, locked: true);

        /// <summary>
        /// Unlocks whole blocks, or sectors within a die's first and last block, until power-off or reset.
        /// </summary>
        /// <exception cref="InvalidOperationException">WPS is not set, so the locks would have no effect.</exception>
        /// <exception cref="ArgumentException">The range does not begin and end at the edge of a lock.</exception>
        public void UnlockBlocks(int address, int length) => SetLocks(address, length, locked: false);

        /// <summary>
        /// Drives /WP. While it is low and SRP0 is set, the status registers are locked. QE=1 turns it off.
        /// </summary>
        /// <exception cref="NotSupportedException">
        /// <see cref="SpiFlashOptions.WriteProtectPin"/> was not set.
        /// </exception>
        public void SetWriteProtectPin(bool low)
        {
            _session.Run(() => _session.Pins.SetWriteProtect(low));
        }

        /// <summary>
        /// Locks the status registers until the next power cycle, by SRP1 or SRL. Chips that were ordered with
        /// the one-time option use the same bit to lock for good. On parts with SRP0, that bit is cleared.
        /// </summary>
        public void LockDownPossiblyPermanently(int die = 0)
        {
            LockDown(die, Bits.SRP1, Bits.HasSrp1(_chip.Part) ? Persistence.NonVolatile : Persistence.Volatile);
        }

        /// <summary>
        /// Sets SRP0 and SRP1, after which a chip with the one-time option never changes its protection.
        /// </summary>
        /// <exception cref="NotSupportedException">The part has SRL in place of SRP1, as JV parts do.</exception>
        public void LockDownPermanently(int die = 0)
        {
            if (!Bits.HasSrp1(_chip.Part))
            {
                throw _chip.Part.Lacks("permanent lock-down by SRP0 and SRP1");
            }

            LockDown(die, Bits.SRP0 | Bits.SRP1, Persistence.NonVolatile);
        }

        private static void ReadRanges(Die die, RangeList ranges)
        {
            die.Status.Refresh();
            if (!die.Status.IsSet(Bits.WPS))
            {
                ranges.Extend(die.Status.ProtectedStart, die.Status.ProtectedEnd);
                return;
            }

            for (int address = die.Start; address < die.End; address = BlockLocks.Next(die.Part, address))
            {
                if (BlockLocks.ReadIsLocked(die, address))
                {
                    ranges.Extend(address, BlockLocks.Next(die.Part, address));
                }
            }

            die.CheckAfterRead();
        }

        private static void Clear(Die die, Persistence persistence)
        {
            die.Status.Refresh();
            if (die.Status.IsSet(Bits.WPS))
            {
                BlockLocks.Set(die, die.Start, die.End, locked: false);
            }
            else if (die.Guessed != null)
            {
                GuessedUnprotect.Run(die, die.Guessed);
            }
            else
            {
                // CMP goes too: with it, no BP bits would mean everything.
                new StatusWriter(die, persistence).Write(ProtectionTable.SettingBits, values: 0);
            }
        }

        private int SettingFor(Die die, int start, int end)
        {
            if (ProtectionTable.TryEncode(die.Part, start - die.Start, end - start, out int setting))
            {
                return setting;
            }

            FlashRange? around = null;
            FlashRange? within = null;
            foreach (FlashRange range in ListRanges())
            {
                around ??= range.Address <= start && range.End >= end ? range : null;
                within = range.Address >= start && range.End <= end ? range : within;
            }

            string nearest = within == null ? $"{around}" : $"{around} or {within}";
            throw new ArgumentException(
                $"The {die.Part.Name} cannot protect exactly {new FlashRange(start, end - start)}. "
                + $"The nearest it can: {nearest}.");
        }

        private void RequireRanges() => _chip.Require(FlashFeatures.RangeProtection, "range protection");

        private void RequireScheme(Die die, bool blockLocks)
        {
            _session.Background.Finish(die);
            die.Status.Refresh();
            if (die.Status.IsSet(Bits.WPS) != blockLocks)
            {
                throw new InvalidOperationException("Block locks need WPS=1, and a protected range WPS=0.");
            }
        }

        private void SetLocks(int address, int length, bool locked)
        {
            _chip.Require(FlashFeatures.BlockLocks, "block locks");
            _chip.CheckRange(address, length);
            int end = address + length;
            if (address % BlockLocks.SizeAt(_chip.Part, address) != 0 || end % BlockLocks.SizeAt(_chip.Part, end) != 0)
            {
                throw new ArgumentException("Locks cover 64 KiB, or 4 KiB in a die's first and last block.");
            }

            Die[] dies = _chip.DiesOf(address, end);
            _session.Run(() =>
            {
                foreach (Die die in dies)
                {
                    RequireScheme(die, blockLocks: true);
                }

                foreach (Die die in dies)
                {
                    die.Select();
                    BlockLocks.Set(die, die.Clip(address), die.Clip(end), locked);
                }
            });
        }

        private void LockDown(int die, int lockBits, Persistence persistence)
        {
            RequireRanges();
            Die chosen = _chip.GetDie(die);
            _session.Change(chosen, () =>
            {
                chosen.Status.Refresh();
                new StatusWriter(chosen, persistence).Write(Bits.SRP0 | Bits.SRP1, lockBits);
            });
        }
    }
}
