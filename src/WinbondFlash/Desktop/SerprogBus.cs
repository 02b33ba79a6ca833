using System;
using System.Buffers.Binary;
using System.IO;

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// A chip behind a programmer that speaks flashrom's serial flasher protocol, over TCP or a serial port. It has one
    /// lane.
    /// </summary>
    public sealed class SerprogBus : IFlashBus
    {
        private const byte SpiBusType = 0x08;
        private const int OperationHeader = 7;
        private const int LargestFrame = 64 * 1024;
        private const int PageProgramFrame = 5 + 256;
        private const int UnknownClock = 50_000_000;

        private readonly Stream _stream;
        private readonly SerprogLink _link;
        private readonly byte[] _commandMap = new byte[32];
        private readonly byte[] _request;
        private bool _lastFrameWasRead;
        private bool _disposed;

        /// <summary>
        /// Synchronizes with the programmer, learns its limits and turns on its pin drivers. The bus owns the stream,
        /// also if this fails.
        /// </summary>
        /// <param name="stream">
        /// A <c>NetworkStream</c> (set <c>NoDelay</c>) or a serial port's <c>BaseStream</c>. Its read time-out is used;
        /// without one, 5 s.
        /// </param>
        /// <param name="clockFrequency">
        /// The clock to ask for, in hertz, or 0 to leave it alone. Not every programmer can change it.
        /// </param>
        /// <exception cref="IOException">The programmer is silent, has gone, or does not offer SPI.</exception>
        public SerprogBus(Stream stream, int clockFrequency = 0)
        {
            Check.NotNull(stream, nameof(stream));
            _stream = stream;
            try
            {
                Check.Between(clockFrequency, 0, int.MaxValue, nameof(clockFrequency));
                _link = new SerprogLink(stream);
                Handshake();
                WriteLimit = QueryLimit(SerprogCommand.QueryWriteLimit, PageProgramFrame);
                ReadLimit = QueryLimit(SerprogCommand.QueryReadLimit, LargestFrame);
                ClockFrequency = SetClock(clockFrequency);
                _request = new byte[OperationHeader + WriteLimit];
                SetIfOffered(SerprogCommand.SetPinDrivers, 1);
            }
            catch
            {
                stream.Dispose();
                throw;
            }
        }

        /// <inheritdoc/>
        public int Lanes => 1;

        /// <summary>
        /// The clock that the programmer chose. Where it was not asked or cannot say, 50 MHz is taken as the most that
        /// it can be.
        /// </summary>
        public int ClockFrequency { get; }

        /// <inheritdoc/>
        public int ReadLimit { get; }

        /// <inheritdoc/>
        public int WriteLimit { get; }

        /// <inheritdoc/>
        public void Transfer(FlashFrame frame)
        {
            Check.NotNull(frame, nameof(frame));
            ObjectDisposedException.ThrowIf(_disposed, this);
            if (frame.OpcodeLanes != 1 || frame.AddressLanes != 1 || frame.DataLanes != 1)
            {
                throw new NotSupportedException("A serprog programmer has one lane, and this frame needs more.");
            }

            Span<byte> data = frame.Count == 0 ? default : frame.Data.AsSpan(frame.Offset, frame.Count);
            int prefix = frame.HeaderLength + frame.DummyBytes;
            int received = frame.IsRead ? data.Length : 0;
            int sent = prefix + data.Length - received;
            Check.Between(sent, 0, WriteLimit, "send length");
            Check.Between(received, 0, ReadLimit, "read length");

            // Each length has three bytes; what follows overwrites the fourth.
            _request[0] = (byte)SerprogCommand.SpiOperation;
            BinaryPrimitives.WriteInt32LittleEndian(_request.AsSpan(1), sent);
            BinaryPrimitives.WriteInt32LittleEndian(_request.AsSpan(4), received);
            Span<byte> payload = _request.AsSpan(OperationHeader, sent);
            frame.Header.AsSpan(0, frame.HeaderLength).CopyTo(payload);
            payload[frame.HeaderLength..prefix].Fill(byte.MaxValue);
            data[received..].CopyTo(payload[prefix..]);
            _lastFrameWasRead = _link.HasFailed ? _lastFrameWasRead : received > 0;
            _link.Require(_request.AsSpan(0, OperationHeader + sent), data[..received]);
        }

        /// <summary>
        /// Turns off the programmer's pin drivers, so that a board can use its chip again, and closes the stream.
        /// </summary>
        public void Dispose()
        {
            if (_disposed)
            {
                return;
            }

            _disposed = true;
            try
            {
                ReleasePins();
            }
            catch (IOException)
            {
                // The programmer has gone, and every transfer before this was acknowledged or has thrown.
            }
            finally
            {
                _stream.Dispose();
            }
        }

        private void ReleasePins()
        {
            if (!_link.HasFailed)
            {
                SetIfOffered(SerprogCommand.SetPinDrivers, 0);
            }
            else if (_lastFrameWasRead && Offers(SerprogCommand.SetPinDrivers))
            {
                // Not after a write: if some of that was lost, the programmer would make up its data with these bytes.
                _link.SendUnanswered(stackalloc byte[] { (byte)SerprogCommand.SetPinDrivers, 0 });
            }
        }

        private void Handshake()
        {
            int version = _link.Synchronize();
            if (version != 1)
            {
                throw new IOException(
                    "The programmer speaks serprog version " + version + ", and only version 1 is known. Load other firmware.");
            }

            _link.Require(stackalloc byte[] { (byte)SerprogCommand.QueryCommands }, _commandMap);
            Span<byte> types = stackalloc byte[] { SpiBusType };
            if (Offers(SerprogCommand.QueryBusTypes))
            {
                _link.Require(stackalloc byte[] { (byte)SerprogCommand.QueryBusTypes }, types);
            }

            if (!Offers(SerprogCommand.SpiOperation) || (types[0] & SpiBusType) == 0)
            {
                throw new IOException("The programmer does not offer SPI. Load firmware that does.");
            }

            SetIfOffered(SerprogCommand.SetBusType, SpiBusType);
        }

        private int QueryLimit(SerprogCommand query, int unstated)
        {
            Span<byte> reply = stackalloc byte[4];
            if (!Offers(query) || !_link.Exchange(stackalloc byte[] { (byte)query }, reply[..3]))
            {
                return unstated;
            }

            int limit = BinaryPrimitives.ReadInt32LittleEndian(reply);
            return limit == 0 ? LargestFrame : Math.Min(limit, LargestFrame); // 0 stands for 2^24
        }

        private int SetClock(int frequency)
        {
            Span<byte> request = stackalloc byte[5];
            Span<byte> reply = stackalloc byte[4];
            request[0] = (byte)SerprogCommand.SetClock;
            BinaryPrimitives.WriteInt32LittleEndian(request[1..], frequency);
            bool set = frequency > 0 && Offers(SerprogCommand.SetClock) && _link.Exchange(request, reply);
            int chosen = set ? BinaryPrimitives.ReadInt32LittleEndian(reply) : 0;
            return chosen > 0 ? chosen : UnknownClock;
        }

        private void SetIfOffered(SerprogCommand command, byte value)
        {
            if (Offers(command))
            {
                _link.Require(stackalloc byte[] { (byte)command, value });
            }
        }

        private bool Offers(SerprogCommand command) => (_commandMap[(int)command / 8] & (1 << ((int)command % 8))) != 0;
    }
}
