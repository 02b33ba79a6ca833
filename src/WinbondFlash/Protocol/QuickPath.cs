using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Reads and short programs for the usual case: a <see cref="SpiDeviceBus"/>, the first 16 MiB of a chip in its
    /// power-up modes, and no background work. An interpreter takes several times as long on the general way. This one
    /// handles nothing unusual: it returns false, and the general way does the whole call again.
    /// </summary>
    internal sealed class QuickPath
    {
        // Far more than a page takes. Then the general way takes over the waiting, with its time-outs.
        private const int MostPolls = 20_000;
        private const int LongestWait = 20_000;

        private readonly Chip _chip;
        private readonly SpiDeviceBus? _bus;
        private readonly IFlashClock _clock;
        private readonly int _maker;
        private readonly int _tPuw;
        private readonly int _longestProgram;
        private byte[]? _readBack;

        // Copies of what holds until the next general call. While the path is disabled, _end is 0.
        private int _end;
        private int _protectedStart;
        private int _protectedEnd;
        private int _enabledStatus;
        private int _readOpcode;
        private int _dummyBytes;
        private int _longestRead;

        public QuickPath(Chip chip)
        {
            _chip = chip;
            _bus = chip.Link.DeviceBus;
            _clock = chip.Link.Clock;
            _maker = JedecIds.MakerOf(chip.Part.JedecId);
            _tPuw = chip.Part.ShortestTPuw;
            _longestProgram = chip.Link.WriteLimit - Link.LongestWriteHeader;
        }

        /// <summary>
        /// Call at the end of a call, if the chip is awake, in its default modes and without background work.
        /// </summary>
        public void EnableIfPossible()
        {
            Die die = _chip.Dies[0];
            if (_bus == null || die.Addressing.Mode != 3 || !die.Addressing.IsAsAtPowerUp)
            {
                return;
            }

            DieStatus status = die.Status;
            ReadForm form = _chip.Reader.Choice.Choose(die, address: 0);
            bool mayBeLocked = die.MayHaveOtherLocks || !die.Part.Has(Work.PageProgram);
            _end = Numbers.Min(die.End, Part.ThreeByteReach);
            _protectedStart = mayBeLocked ? 0 : status.ProtectedStart;
            _protectedEnd = mayBeLocked ? _end : status.ProtectedEnd;
            _enabledStatus = (status.Word & Bits.Register1 & ~Bits.BUSY) | Bits.WEL;
            _readOpcode = (int)form.Opcode;
            _dummyBytes = form.DummyBytes;
            _longestRead = _chip.Link.ReadLimit - SpiDeviceBus.HeaderSize - _dummyBytes;
        }

        public void Disable() => _end = 0;

        public bool TryRead(int address, byte[] buffer, int offset, int count)
        {
            if ((address | offset) < 0 || count <= 0 || count > _end - address || buffer == null
                || count > buffer.Length - offset)
            {
                return false;
            }

            try
            {
                if (count <= _longestRead)
                {
                    _bus!.Read(_readOpcode, address, _dummyBytes, buffer, offset, count);
                }
                else
                {
                    Read(address, buffer, offset, count);
                }

                // An undriven line reads as all ones or all zeros.
                int last = buffer[offset + count - 1];
                return last is not (0 or Link.AllOnes) || _bus!.ReadRegister((int)Opcode.JedecId) == _maker;
            }
            catch (Exception)
            {
                Fail();
                throw;
            }
        }

        public bool TryProgram(int address, byte[] data, int offset, int count, bool readsBack)
        {
            int end = address + count;
            if ((address | offset) < 0 || count <= 0 || count > Part.SectorSize || count > _end - address || data == null
                || count > data.Length - offset || (address < _protectedEnd && end > _protectedStart))
            {
                return false;
            }

            try
            {
                return Program(address, end, data, offset - address, readsBack);
            }
            catch (ChipResetException)
            {
                Fail();
                return false;
            }
            catch (Exception)
            {
                Fail();
                throw;
            }
        }

        private void Read(int address, byte[] buffer, int offset, int count)
        {
            for (int longest = _longestRead; count > longest; count -= longest)
            {
                _bus!.Read(_readOpcode, address, _dummyBytes, buffer, offset, longest);
                address += longest;
                offset += longest;
            }

            _bus!.Read(_readOpcode, address, _dummyBytes, buffer, offset, count);
        }

        /// <summary>
        /// The write enable after each page shows that no reset tore it, and also enables the next page.
        /// </summary>
        private bool Program(int address, int end, byte[] data, int shift, bool readsBack)
        {
            SpiDeviceBus bus = _bus!;
            bool isGood = TryEnableWrite(bus);
            while (isGood && address < end)
            {
                int count = Part.PageSize - (address % Part.PageSize);
                count = count < end - address ? count : end - address;
                count = count < _longestProgram ? count : _longestProgram;
                long start = _clock.Microseconds;
                bus.Write((int)Opcode.PageProgram, address, data, address + shift, count);
                bool wasSeenBusy = (bus.ReadRegister((int)Opcode.ReadStatus1) & Bits.BUSY) != 0;
                if (wasSeenBusy)
                {
                    Wait(bus, address, start);
                }

                isGood = TryEnableWrite(bus);
                bool isKnownComplete = wasSeenBusy && IsWithinTPuw(_clock.Microseconds - start);
                if (isGood && readsBack && !isKnownComplete)
                {
                    bus.Send((int)Opcode.WriteDisable);
                    isGood = ReadsBack(address, data, address + shift, count);
                    if (!isGood || address + count == end)
                    {
                        return isGood;
                    }

                    isGood = TryEnableWrite(bus);
                }

                address += count;
            }

            bus.Send((int)Opcode.WriteDisable);
            return isGood;
        }

        /// <summary>A page always takes some time, so a clock that shows none is too coarse to tell.</summary>
        private bool IsWithinTPuw(long microseconds) => microseconds > 0 && microseconds < _tPuw;

        /// <summary>Sets WEL, and sees that the chip is there, past tPUW and protected as it was.</summary>
        private bool TryEnableWrite(SpiDeviceBus bus)
        {
            bus.Send((int)Opcode.WriteEnable);
            return bus.ReadRegister((int)Opcode.ReadStatus1) == _enabledStatus;
        }

        private void Wait(SpiDeviceBus bus, int address, long start)
        {
            for (int polls = 1; (bus.ReadRegister((int)Opcode.ReadStatus1) & Bits.BUSY) != 0; polls++)
            {
                if (polls == MostPolls || _clock.Microseconds - start > LongestWait)
                {
                    Operation.Finish(_chip.Dies[0], Work.PageProgram, address);
                    _chip.Dies[0].Latch.DisableIfSet();
                    return;
                }
            }
        }

        private bool ReadsBack(int address, byte[] data, int offset, int count)
        {
            byte[] actual = _readBack ??= new byte[Part.PageSize];
            Read(address, actual, 0, count);
            return Comparison.CountProgrammed(actual, data, offset, count) == count;
        }

        private void Fail()
        {
            Disable();
            _chip.Link.NoteFault();
        }
    }
}
