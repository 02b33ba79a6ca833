using System;
using System.Diagnostics;
using System.IO;
using System.Net.Sockets;

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Keeps requests to a serprog programmer and its replies in step, and turns every failure into an <see
    /// cref="IOException"/>.
    /// </summary>
    internal sealed class SerprogLink
    {
        private const byte Ack = 0x06;
        private const byte Nak = 0x15;
        private const int DefaultTimeout = 5000;
        private const int SyncInterval = 500;
        private const int PromptAnswer = 50;
        private const int UsbPacket = 64;

        private readonly Stream _stream;
        private readonly int _timeout;
        private string? _failure;

        public SerprogLink(Stream stream)
        {
            if (!stream.CanTimeout)
            {
                throw new ArgumentException(
                    "The stream must support time-outs, or a silent programmer would hang the caller.", nameof(stream));
            }

            _stream = stream;
            _timeout = stream.ReadTimeout > 0 ? stream.ReadTimeout : DefaultTimeout;
            stream.WriteTimeout = _timeout;
        }

        public bool HasFailed => _failure != null;

        /// <summary>
        /// Returns the protocol version. The programmer may be booting (many reset when their port opens), or be halfway
        /// through a request or reply of an earlier run.
        /// </summary>
        public int Synchronize()
        {
            const long SyncReply = (Nak << 8) | Ack;
            const long VersionReply = (SyncReply << 24) | (Ack << 16);
            const long VersionByte = byte.MaxValue << 8;
            var waited = Stopwatch.StartNew();
            Span<byte> syncRequest = stackalloc byte[9]; // eight no-ops, then the sync
            syncRequest[^1] = (byte)SerprogCommand.Sync;
            try
            {
                _stream.ReadTimeout = Math.Min(SyncInterval, _timeout);
                do
                {
                    _stream.Write(syncRequest);
                }
                while (Scan(waited, last => (ushort)last == SyncReply) < 0);

                // Replies to earlier sync requests may still come, but the version's high byte is the only zero among
                // them.
                _stream.ReadTimeout = _timeout;
                _stream.Write(stackalloc byte[] { (byte)SerprogCommand.Sync, (byte)SerprogCommand.QueryVersion });
                long reply = Scan(Stopwatch.StartNew(), last => (last & ~VersionByte) == VersionReply);
                return reply >= 0 ? (byte)(reply >> 8) : throw new TimeoutException();
            }
            catch (Exception e) when (IsLinkFailure(e))
            {
                throw Fail(e);
            }
        }

        public void Require(ReadOnlySpan<byte> request, Span<byte> reply = default)
        {
            if (!Exchange(request, reply))
            {
                throw new IOException(
                    "The programmer refused serprog command " + request[0].ToString("X2") + "h. Reconnect it and try again.");
            }
        }

        /// <summary>
        /// False for a NAK. After any other trouble the replies are out of step, so every later call fails too.
        /// </summary>
        public bool Exchange(ReadOnlySpan<byte> request, Span<byte> reply)
        {
            if (_failure != null)
            {
                throw new IOException(_failure);
            }

            int answer;
            try
            {
                _stream.Write(request);
                answer = EndsWithFullPacket(reply.Length) ? ReceiveAndFlush(reply) : Receive(ReadByte(), reply);
            }
            catch (Exception e) when (IsLinkFailure(e))
            {
                throw Fail(e);
            }

            if (answer is not (Ack or Nak))
            {
                _failure = "The programmer answered " + answer.ToString("X2") + "h, which is not serprog. "
                    + "Check the cable and the baud rate.";
                throw new IOException(_failure);
            }

            return answer == Ack;
        }

        /// <summary>Sends a request whose answer could not be told from earlier ones, and does not wait for it.</summary>
        public void SendUnanswered(ReadOnlySpan<byte> request)
        {
            try
            {
                _stream.Write(request);
            }
            catch (Exception e) when (IsLinkFailure(e))
            {
                throw Fail(e);
            }
        }

        // Some firmware sends the ACK in a packet of its own, and some with the data.
        private static bool EndsWithFullPacket(int length) =>
            length > 0 && (length % UsbPacket == 0 || (1 + length) % UsbPacket == 0);

        private static bool IsTimeout(Exception e) =>
            e is TimeoutException
            || e.InnerException is SocketException { SocketErrorCode: SocketError.TimedOut or SocketError.WouldBlock };

        // A serial port reports its removal in all of these ways.
        private static bool IsLinkFailure(Exception e) =>
            e is IOException or TimeoutException or InvalidOperationException
                or UnauthorizedAccessException or OperationCanceledException;

        private int ReadByte()
        {
            Span<byte> next = stackalloc byte[1];
            _stream.ReadExactly(next);
            return next[0];
        }

        private int Receive(int answer, Span<byte> reply)
        {
            _stream.ReadExactly(answer == Ack ? reply : default);
            return answer;
        }

        // A USB host holds data back until a short packet comes, and firmware such as stm32-vserprog sends none after a
        // full one. The answer to a no-op is such a packet. That firmware would take a no-op that came together with the
        // request for SPI data, so ours waits for the ACK, or for a while where the ACK may itself be held back.
        private int ReceiveAndFlush(Span<byte> reply)
        {
            int? early = reply.Length % UsbPacket == 0 ? ReadByte() : ReadByteIfPrompt();
            _stream.Write(stackalloc byte[] { (byte)SerprogCommand.Nop });
            int answer = Receive(early ?? ReadByte(), reply);
            if (answer is not (Ack or Nak))
            {
                return answer;
            }

            return ReadByte() == Ack ? answer : throw new IOException("The programmer did not acknowledge a no-op.");
        }

        private int? ReadByteIfPrompt()
        {
            _stream.ReadTimeout = Math.Min(PromptAnswer, _timeout);
            try
            {
                return ReadByte();
            }
            catch (Exception e) when (IsTimeout(e))
            {
                return null;
            }
            finally
            {
                _stream.ReadTimeout = _timeout;
            }
        }

        // Returns the last five bytes once they match, or -1 if the line falls silent.
        private long Scan(Stopwatch waited, Predicate<long> matches)
        {
            long last = 0;
            while (waited.ElapsedMilliseconds < _timeout)
            {
                int next;
                try
                {
                    next = _stream.ReadByte();
                }
                catch (Exception e) when (IsTimeout(e))
                {
                    return -1;
                }

                last = ((long)(uint)last << 8) + (next >= 0 ? next : throw new EndOfStreamException());
                if (matches(last))
                {
                    return last;
                }
            }

            throw new TimeoutException();
        }

        private IOException Fail(Exception cause)
        {
            _failure = IsTimeout(cause)
                ? "The programmer gave no serprog answer within " + _timeout + " ms. "
                    + "Check its cable, port and baud rate, and that no other program is using it."
                : "The connection to the programmer was lost. Reconnect it and try again.";
            return new IOException(_failure, cause);
        }
    }
}
