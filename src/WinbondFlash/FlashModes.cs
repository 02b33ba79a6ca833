using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// How the driver talks to the chip. None of this is needed to reach any address at full speed. A mode that is set here
    /// stays on between calls, until <see cref="SpiFlash.Dispose()"/>: a boot ROM may not cope with it if the host crashes.
    /// </summary>
    public sealed class FlashModes
    {
        private readonly Session _session;

        internal FlashModes(Session session)
        {
            _session = session;
        }

        /// <summary>The read instruction. In QPI only <see cref="ReadMode.Fast"/> differs from the default.</summary>
        public ReadMode ReadMode
        {
            get => _session.Reader.Mode;
            set
            {
                Check.Between((int)value, 0, (int)ReadMode.OctalWordQuadIo, nameof(value));
                _session.Part.Require(value != ReadMode.Standard || _session.Link.Frequency <= _session.Part.ReadDataClock, "Read Data at this clock");
                _session.Require(
                    value switch
                    {
                        ReadMode.DualOutput => FlashFeatures.DualOutput,
                        ReadMode.DualIo => FlashFeatures.DualIo,
                        ReadMode.QuadOutput or ReadMode.QuadIo => FlashFeatures.Quad,
                        ReadMode.WordQuadIo => FlashFeatures.WordRead,
                        ReadMode.OctalWordQuadIo => FlashFeatures.OctalWordRead,
                        _ => FlashFeatures.None,
                    },
                    "such read mode");
                using (_session.Enter())
                {
                    _session.Reader.Mode = value;
                }
            }
        }

        /// <summary>Whether a dual or quad I/O read that follows another leaves out its opcode, which saves eight clocks.</summary>
        public bool ContinuousRead
        {
            get => _session.Reader.Continuous;
            set
            {
                _session.Require(value ? FlashFeatures.ContinuousRead : FlashFeatures.None, "continuous read");
                using (_session.Enter())
                {
                    _session.Reader.Continuous = value;
                    _session.Link.EndContinuousRead();
                }
            }
        }

        /// <summary>Whether <see cref="EnterQpi"/> is in force.</summary>
        public bool IsQpi => _session.Modes.QpiDummyClocks != 0;

        /// <summary>Sends opcodes on four lanes too. The driver steps out of QPI by itself for instructions that QPI lacks.</summary>
        /// <param name="dummyClocks">2 up to 33 MHz, 4 up to 80 MHz, and 6 or 8 beyond (which needs 3.0 V). 0 takes the fewest that the clock allows.</param>
        public void EnterQpi(int dummyClocks = 0)
        {
            _session.Require(FlashFeatures.Qpi, "QPI");
            int frequency = _session.Link.Frequency;
            int fewest = frequency <= 33 * Part.Megahertz ? 2 : frequency <= 80 * Part.Megahertz ? 4 : 6;
            dummyClocks = dummyClocks == 0 ? fewest : dummyClocks;
            if (dummyClocks < fewest || dummyClocks > 8 || dummyClocks % 2 != 0)
            {
                throw new ArgumentOutOfRangeException(nameof(dummyClocks), "At this clock it must be even, from " + fewest + " to 8.");
            }

            SetQpi(dummyClocks);
        }

        /// <summary>Goes back to opcodes on one lane.</summary>
        public void ExitQpi() => SetQpi(0);

        /// <summary>Keeps every die in 4-byte or in 3-byte address mode between calls. Either reaches the whole chip.</summary>
        public void SetFourByteMode(bool on)
        {
            _session.Require(FlashFeatures.FourByteMode, "4-byte mode");
            using (_session.Enter())
            {
                _session.Scheduler.FinishAll();
                foreach (Die die in _session.Link.Dies)
                {
                    die.RestingFourByte = on;
                }
            }
        }

        /// <summary>Reads the register that supplies the top address byte in 3-byte mode.</summary>
        public int ReadExtendedAddress(int die = 0)
        {
            RequireEar();
            using (_session.Enter(die, false, false))
            {
                return _session.Link.Read(Opcode.ReadExtendedAddress);
            }
        }

        /// <summary>Keeps the extended address register at this value between calls. The driver still reaches every address.</summary>
        public void WriteExtendedAddress(int value, int die = 0)
        {
            RequireEar();
            Check.Between(value, 0, (_session.Part.DieSize / Part.ThreeByteReach) - 1, nameof(value));
            using (_session.Enter(die, true, false))
            {
                _session.Link.Die.RestingEar = value;
            }
        }

        /// <summary>Reads from <paramref name="address"/> to the end of its aligned section of 8, 16, 32 or 64 bytes, and on from the section's start, as a cache fill does.</summary>
        public void ReadWrapped(int address, int wrapLength, byte[] buffer, int offset, int count)
        {
            Session session = _session;
            session.Require(FlashFeatures.BurstWrap, "burst wrap");
            session.CheckRange(address, 1);
            Check.Buffer(buffer, offset, count);
            int code = wrapLength switch
            {
                8 => 0,
                16 => 1,
                32 => 2,
                64 => 3,
                _ => throw new ArgumentOutOfRangeException(nameof(wrapLength), "It is 8, 16, 32 or 64."),
            };
            using (session.Enter())
            {
                session.Scheduler.Pause(session.DieAt(address / session.Part.DieSize), address, 1, false);
                session.Reader.ReadWrapped(address, code, buffer, offset, count);
                session.Link.RequirePresent();
            }
        }

        private void RequireEar() => _session.Require(FlashFeatures.ExtendedAddress, "extended address register");

        private void SetQpi(int dummyClocks)
        {
            using (_session.Enter(0, true, true))
            {
                _session.Modes.QpiDummyClocks = dummyClocks;
                _session.Modes.SetQpi(dummyClocks != 0);
                _session.Link.RequirePresent();
            }
        }
    }
}
