using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// How the driver talks to the chip. None of this is needed to reach any address at full speed. A mode that is set
    /// here stays on between calls, until <see cref="SpiFlash.Dispose()"/>: a boot ROM may not cope with it if the host
    /// crashes.
    /// </summary>
    public sealed class FlashModes
    {
        private readonly Session _session;
        private readonly Chip _chip;

        internal FlashModes(Session session)
        {
            _session = session;
            _chip = session.Chip;
        }

        /// <summary>The read instruction. In QPI only <see cref="ReadMode.Fast"/> differs from the default.</summary>
        /// <exception cref="NotSupportedException">The part, the lanes or the clock do not allow this mode.</exception>
        public ReadMode ReadMode
        {
            get => _chip.Reader.Choice.Mode;
            set
            {
                Check.Between((int)value, 0, (int)ReadMode.OctalWordQuadIo, nameof(value));
                if (value == ReadMode.Standard && _chip.Link.Frequency > _chip.Part.ReadDataClock)
                {
                    throw _chip.Part.Lacks("Read Data at this clock");
                }

                _chip.Require(ReadChoice.FeaturesFor(value), "such read mode");
                _session.Run(() => _chip.Reader.Choice.Use(value));
            }
        }

        /// <summary>
        /// Whether a dual or quad I/O read that follows another leaves out its opcode, saving eight clocks.
        /// </summary>
        public bool ContinuousRead
        {
            get => _chip.Reader.Choice.IsContinuous;
            set
            {
                _chip.Require(value ? FlashFeatures.ContinuousRead : FlashFeatures.None, "continuous read");
                _session.Run(() => _chip.Reader.Choice.UseContinuousRead(value));
            }
        }

        /// <summary>Whether <see cref="EnterQpi"/> is in force.</summary>
        public bool IsQpi => _chip.Qpi.IsRequested;

        /// <summary>
        /// Sends opcodes on four lanes too. The driver steps out by itself for instructions that QPI lacks.
        /// </summary>
        /// <param name="dummyClocks">
        /// 2 up to 33 MHz, 4 up to 80 MHz, and 6 or 8 beyond (which needs 3.0 V). 0 takes the fewest that the clock
        /// allows.
        /// </param>
        /// <exception cref="NotSupportedException">
        /// The part has no QPI, or the bus has fewer than four lanes.
        /// </exception>
        /// <exception cref="ArgumentOutOfRangeException">
        /// The dummy clocks are too few for the clock, or none of those.
        /// </exception>
        public void EnterQpi(int dummyClocks = 0)
        {
            _chip.Require(FlashFeatures.Qpi, "QPI");
            int fewest = QpiMode.FewestDummyClocks(_chip.Link.Frequency);
            int clocks = dummyClocks == 0 ? fewest : dummyClocks;
            if (clocks < fewest || clocks > 8 || clocks % 2 != 0)
            {
                throw new ArgumentOutOfRangeException(
                    nameof(dummyClocks), $"At this clock it must be even, from {fewest} to 8.");
            }

            _session.Change(_chip.Dies[0], () =>
            {
                _chip.Qpi.Leave();
                _chip.Qpi.Request(clocks);
                _chip.Qpi.Restore();
                _chip.Link.RequirePresent();
            });
        }

        /// <summary>Goes back to opcodes on one lane.</summary>
        public void ExitQpi()
        {
            _session.Change(_chip.Dies[0], () =>
            {
                _chip.Qpi.Leave();
                _chip.Qpi.CancelRequest();
                _chip.Link.RequirePresent();
            });
        }

        /// <summary>
        /// Keeps every die in 4-byte or in 3-byte address mode between calls. Either reaches the whole chip.
        /// </summary>
        public void SetFourByteMode(bool on)
        {
            _chip.Require(FlashFeatures.FourByteMode, "4-byte mode");
            _session.Run(() =>
            {
                _session.Background.FinishAll();
                foreach (Die die in _chip.Dies)
                {
                    die.Addressing.SetDefaultMode(addressBytes: on ? 4 : 3);
                }
            });
        }

        /// <summary>Reads the register that supplies the top address byte in 3-byte mode.</summary>
        /// <returns>Which 16 MiB of the die 3-byte addresses reach: 0 for the first.</returns>
        public int ReadExtendedAddress(int die = 0)
        {
            RequireExtendedAddress();
            Die chosen = _chip.GetDie(die);
            int value = 0;
            _session.Read(chosen, () => value = chosen.Addressing.ReadExtendedAddress());
            return value;
        }

        /// <summary>
        /// Keeps the extended address register at this value between calls. Every address stays in reach.
        /// </summary>
        /// <param name="value">Which 16 MiB of the die 3-byte addresses reach: 0 for the first.</param>
        /// <param name="die">The die, from 0.</param>
        public void WriteExtendedAddress(int value, int die = 0)
        {
            RequireExtendedAddress();
            Check.Between(value, 0, (_chip.Part.DieSize / Part.ThreeByteReach) - 1, nameof(value));
            Die chosen = _chip.GetDie(die);
            _session.Change(chosen, () => chosen.Addressing.SetDefaultExtendedAddress(value));
        }

        /// <summary>
        /// Reads from <paramref name="address"/> to the end of its aligned section of 8, 16, 32 or 64 bytes, and on from
        /// the section's start, as a cache fill does.
        /// </summary>
        /// <param name="address">The first byte to read.</param>
        /// <param name="wrapLength">The size of the section in bytes: 8, 16, 32 or 64.</param>
        /// <param name="buffer">Takes the bytes.</param>
        /// <param name="offset">The index in <paramref name="buffer"/> of the first byte.</param>
        /// <param name="count">The number of bytes.</param>
        /// <exception cref="NotSupportedException">
        /// The part or the bus lacks <see cref="FlashFeatures.BurstWrap"/>.
        /// </exception>
        public void ReadWrapped(int address, int wrapLength, byte[] buffer, int offset, int count)
        {
            _chip.Require(FlashFeatures.BurstWrap, "burst wrap");
            _chip.CheckRange(address, 1);
            Check.Buffer(buffer, offset, count);
            if (!BurstWrap.IsLength(wrapLength))
            {
                throw new ArgumentOutOfRangeException(nameof(wrapLength), "It is 8, 16, 32 or 64.");
            }

            Die die = _chip.DieAt(address);
            _session.Run(() =>
            {
                // A reset may have taken a volatile QE away.
                _chip.Require(FlashFeatures.BurstWrap, "burst wrap");
                _session.Background.PauseToRead(die, address, address + 1);
                _chip.Reader.ReadWrapped(die, address, wrapLength, buffer, offset, count);
                die.CheckAfterRead();
            });
        }

        private void RequireExtendedAddress() => _chip.Require(FlashFeatures.ExtendedAddress, "extended address register");
    }
}
