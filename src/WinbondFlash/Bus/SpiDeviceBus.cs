using System;
using System.Device.Spi;
#if NANOFRAMEWORK_1_0
using Bytes = System.SpanByte;
#else
using System.IO;
using Bytes = System.Span<byte>;
#endif

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// One lane on a <see cref="SpiDevice"/>. Each frame is one call, because the device lowers /CS once per call.
    /// </summary>
    public sealed class SpiDeviceBus : IFlashBus
    {
        /// <summary>An opcode and a 3-byte address.</summary>
        internal const int HeaderSize = 4;

        private const int SmallestLimit = 16;
        private const int ShortFrame = 22;
#if NANOFRAMEWORK_1_0
        // Two buffers can grow to the limit, and an ESP32 has about 100 KB of heap: 1 KiB of data and its header.
        private const int DefaultLimit = 1032;
        private const int LargestLimit = 16384;
        private const int JedecIdOpcode = 0x9F;
#else
        private const int DefaultLimit = 4096;
        private const int LargestLimit = int.MaxValue;
#endif

        private readonly SpiDevice _device;
        private readonly int _limit;
        private readonly int _clock;

        // Frames pass through these, so no offset into a caller's array reaches the ESP32, which cuts it to 16 bits.
        private byte[] _sent = new byte[ShortFrame];
        private byte[] _received = new byte[ShortFrame];
#if NANOFRAMEWORK_1_0

        // A call with ushort[] leaves no garbage, and costs the interpreter a quarter of one with spans. So status
        // polls go as one word, once the firmware's byte order is proven.
        private ushort[]? _word;
        private ushort[] _wordReply = null!;
        private bool _wordsTried;
#endif

        /// <summary>Takes over <paramref name="device"/>, and disposes it with the bus.</summary>
        /// <param name="device">
        /// A device in mode 0 or 3, with 8-bit words, most significant bit first, that drives /CS low to select the chip.
        /// On an ESP32 the first device that is created on a bus sets the clock and mode of all, whatever their
        /// settings say.
        /// </param>
        /// <param name="transferLimit">
        /// The most bytes in one call, from 16 up (to 16,384 on nanoFramework). 0 means spidev's <c>bufsiz</c> for
        /// a Linux device, 1,032 on nanoFramework, and 4,096 for any other device.
        /// </param>
        /// <exception cref="ArgumentException">
        /// No flash chip can work with the device's settings, or the limit is out of range.
        /// </exception>
        public SpiDeviceBus(SpiDevice device, int transferLimit = 0)
        {
            Check.NotNull(device, nameof(device));
            SpiConnectionSettings settings = device.ConnectionSettings;
            Require(settings.Mode == SpiMode.Mode0 || settings.Mode == SpiMode.Mode3, "Mode to Mode0 or Mode3");
            Require(settings.DataFlow == DataFlow.MsbFirst, "DataFlow to MsbFirst");
            Require(settings.DataBitLength == 8, "DataBitLength to 8");
            Require(settings.ClockFrequency > 0, "ClockFrequency above 0");
#if NANOFRAMEWORK_1_0
            Require(settings.Configuration == SpiBusConfiguration.FullDuplex, "Configuration to FullDuplex");
            Require(settings.ChipSelectLine >= 0, "ChipSelectLine to the /CS pin");
            _limit = transferLimit != 0 ? transferLimit : DefaultLimit;
#else
            // With -1 spidev never moves /CS. Someone else's subclass may have its own way to select the chip.
            bool isSpidev = OperatingSystem.IsLinux() && device.GetType().Assembly == typeof(SpiDevice).Assembly;
            Require(
                settings.ChipSelectLine >= 0 || !isSpidev,
                "ChipSelectLine to the line wired to /CS (0 for CE0), as -1 turns it off");
            _limit = transferLimit != 0 ? transferLimit : isSpidev ? ReadSpidevLimit() : DefaultLimit;
#endif
            Check.Between(_limit, SmallestLimit, LargestLimit, nameof(transferLimit));
            _clock = settings.ClockFrequency;
            IsSelectActiveHigh = (int)settings.ChipSelectLineActiveState != 0;
            _device = device;
        }

        /// <summary>Always 1: a <see cref="SpiDevice"/> has no dual or quad transfers on any platform.</summary>
        public int Lanes => 1;

        /// <inheritdoc/>
        public int ClockFrequency => _clock;

        /// <inheritdoc/>
        public int ReadLimit => _limit;

        /// <inheritdoc/>
        public int WriteLimit => _limit;

        /// <summary>That works only through an inverter, so it is the likely cause if no chip answers.</summary>
        internal bool IsSelectActiveHigh { get; }

        /// <inheritdoc/>
        public void Transfer(FlashFrame frame)
        {
            int count = frame.Count;
            int start = frame.HeaderLength + frame.DummyBytes;
            int length = start + count;
            if ((frame.OpcodeLanes | frame.AddressLanes | frame.DataLanes) != 1)
            {
                throw new NotSupportedException("A SpiDevice has one lane.");
            }

            if (length > _limit || length > _sent.Length || length < start)
            {
                Grow(length);
            }

            Array.Copy(frame.Header, 0, _sent, 0, frame.HeaderLength);
            if (count > 0 && frame.IsRead)
            {
                _device.TransferFullDuplex(new Bytes(_sent, 0, length), new Bytes(_received, 0, length));
                Array.Copy(_received, start, frame.Data!, frame.Offset, count);
#if NANOFRAMEWORK_1_0
                if (!_wordsTried && length == 4 && _sent[0] == JedecIdOpcode && _received[2] != _received[3])
                {
                    TryWords();
                }
#endif
                return;
            }

            if (count > 0)
            {
                Array.Copy(frame.Data!, frame.Offset, _sent, start, count);
            }

            _device.Write(new Bytes(_sent, 0, length));
        }

        /// <summary>Disposes the device.</summary>
        public void Dispose() => _device.Dispose();

        // The four commonest frames have methods of their own, as filling in and taking apart a FlashFrame costs an
        // interpreter more than the transfer does.

        /// <summary>Sends an instruction that is only its opcode.</summary>
        internal void Send(int opcode) => _device.WriteByte((byte)opcode);

        /// <summary>Reads a register of one byte.</summary>
        internal int ReadRegister(int opcode)
        {
#if NANOFRAMEWORK_1_0
            ushort[]? word = _word;
            if (word != null)
            {
                word[0] = (ushort)opcode;
                _device.TransferFullDuplex(word, _wordReply);
                return _wordReply[0] >> 8;
            }

#endif
            _sent[0] = (byte)opcode;
            _device.TransferFullDuplex(new Bytes(_sent, 0, 2), new Bytes(_received, 0, 2));
            return _received[1];
        }

        /// <summary>Reads from a 3-byte address, within the limit.</summary>
        internal void Read(int opcode, int address, int dummyBytes, byte[] buffer, int offset, int count)
        {
            int length = HeaderSize + dummyBytes + count;
            byte[] sent = Begin(opcode, address, length);
            _device.TransferFullDuplex(new Bytes(sent, 0, length), new Bytes(_received, 0, length));
            Array.Copy(_received, length - count, buffer, offset, count);
        }

        /// <summary>Sends data to a 3-byte address, within the limit.</summary>
        internal void Write(int opcode, int address, byte[] data, int offset, int count)
        {
            byte[] sent = Begin(opcode, address, HeaderSize + count);
            Array.Copy(data, offset, sent, HeaderSize, count);
            _device.Write(new Bytes(sent, 0, HeaderSize + count));
        }

        private static void Require(bool condition, string setting)
        {
            if (!condition)
            {
                throw new ArgumentException("In the SpiConnectionSettings, set " + setting + ".");
            }
        }

        private byte[] Begin(int opcode, int address, int length)
        {
            if (length > _sent.Length)
            {
                Grow(length);
            }

            byte[] sent = _sent;
            sent[0] = (byte)opcode;
            sent[1] = (byte)(address >> 16);
            sent[2] = (byte)(address >> 8);
            sent[3] = (byte)address;
            return sent;
        }

        private void Grow(int length)
        {
            Check.Between(length, 1, _limit, "frame length");

            // Some room to spare, so that a longer header does not cost new buffers.
            int size = length > _limit - SmallestLimit ? _limit : length + SmallestLimit;
            _received = new byte[size];
            _sent = new byte[size];
            Headroom.Require();
        }

#if NANOFRAMEWORK_1_0
        /// <summary>
        /// An ESP32 sends a word's low byte first, and other firmware need not. So the ID that was just read is asked
        /// for again, with the opcode in both halves of the first word, and words are used only if it comes back in
        /// that order.
        /// </summary>
        private void TryWords()
        {
            _wordsTried = true;
            ushort[] reply = new ushort[2];
            try
            {
                _device.TransferFullDuplex(new ushort[] { JedecIdOpcode | (JedecIdOpcode << 8), 0 }, reply);
                if (reply[1] == BitConverter.ToUInt16(_received, 2))
                {
                    _wordReply = new ushort[1];
                    _word = new ushort[1];
                }
            }
            catch (Exception)
            {
                // This firmware has no words, and spans do the job. A fault of the bus itself shows in the next frame.
            }
        }
#else
        internal static int ReadSpidevLimit(string path = "/sys/module/spidev/parameters/bufsiz")
        {
            // The kernel rounds a transfer up to its DMA alignment, 128 bytes on arm64, before it compares with bufsiz.
            const int Alignment = 128;
            try
            {
                if (!int.TryParse(File.ReadAllText(path), out int size))
                {
                    return DefaultLimit;
                }

                return size < Alignment ? size : size / Alignment * Alignment;
            }
            catch (Exception e) when (e is IOException or UnauthorizedAccessException)
            {
                return DefaultLimit;
            }
        }
#endif
    }
}
