namespace Iot.Device.WinbondFlash
{
    /// <summary>Owns whether a die's quad I/O reads wrap around, outside QPI.</summary>
    internal sealed class BurstWrap
    {
        public const int Shortest = 8;

        // W4 and W6-5 of Set Burst with Wrap.
        private const int WrapOff = 1 << 4;
        private const int LengthShift = 5;

        private readonly Link _link;
        private readonly Addressing _addressing;

        public BurstWrap(Link link, Addressing addressing)
        {
            _link = link;
            _addressing = addressing;
        }

        public bool MayBeOn { get; private set; }

        public static bool IsLength(int length) => length is 8 or 16 or 32 or 64;

        public static int CodeOf(int length) => length switch
        {
            8 => 0,
            16 => 1,
            32 => 2,
            _ => 3,
        };

        /// <summary>Notes that wrap may be on, as an earlier host can have left it.</summary>
        public void Forget() => MayBeOn = true;

        public void TurnOn(int length)
        {
            SendOnFourLanes(CodeOf(length) << LengthShift);
            MayBeOn = true;
        }

        public void TurnOff()
        {
            if (_link.Lanes == 4)
            {
                SendOnFourLanes(WrapOff);
            }
            else
            {
                // W4 travels on IO0, so one lane can do it too: in 3-byte mode, where the instruction is whole bytes.
                _addressing.SetMode(addressBytes: 3);
                _link.Send(Opcode.SetBurstWithWrap, Link.AllOnes);
            }

            MayBeOn = false;
        }

        private void SendOnFourLanes(int wrapBits)
        {
            _link.Begin(Opcode.SetBurstWithWrap);
            _link.AppendAddress(0, _addressing.Mode);
            _link.Append(wrapBits);
            _link.UseLanes(address: 4, data: 1);
            _link.Send();
        }
    }
}
