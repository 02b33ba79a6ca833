namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Refuses a change to a chip that shows protection whose range no datasheet here gives. It goes by the table that
    /// most such chips share, and where that allows the change, asks the chip itself.
    /// </summary>
    internal sealed class GuessedProtection
    {
        private const int BP2To0 = 0b111 * Bits.BP0;
        private const int BP3To0 = 0b1111 * Bits.BP0;

        private readonly Die _die;

        // A setting protects a range at one end of the chip, so all between two writable bytes is writable.
        private int _triedSetting;
        private int _writableStart;
        private int _writableEnd;

        public GuessedProtection(Die die) => _die = die;

        /// <summary>The status bits that protect something unless all are 0.</summary>
        public int SettingBits => _die.Part.Scheme switch
        {
            ProtectionScheme.LikeW25Q => _die.Part.IsLarge ? BP3To0 : BP2To0 | (Bits.PresentOn(_die.Part) & Bits.CMP),
            ProtectionScheme.LikeMacronix => BP3To0,
            ProtectionScheme.LikeSst26 => 0,
            _ => BP2To0,
        };

        /// <summary>By the last reading of the status registers, which do not show an SST26's locks.</summary>
        public bool MayProtect => _die.Part.Scheme == ProtectionScheme.LikeSst26 || _die.Status.IsSet(SettingBits);

        /// <summary>Call with the status registers just read.</summary>
        public void RequireUnprotected(int start, int end)
        {
            if (_die.Part.Scheme == ProtectionScheme.LikeSst26)
            {
                if (Sst26Locks.ReadAreAllSet(_die))
                {
                    throw Refusal("every block, as it does after each power-up");
                }
            }
            else if (MayProtect)
            {
                RequireOutsideRange(start, end);
            }
        }

        private void RequireOutsideRange(int start, int end)
        {
            int status = _die.Status.Word;
            int setting = status & ProtectionTable.SettingBits;
            if (setting != _triedSetting)
            {
                _triedSetting = setting;
                _writableStart = int.MaxValue;
                _writableEnd = 0;
            }

            if (start >= _writableStart && end <= _writableEnd)
            {
                return;
            }

            if (IsSurelyProtected(status, start, end))
            {
                throw RangeRefusal(status);
            }

            ProbeAddress(status, start);
            ProbeAddress(status, end - 1);
            _writableStart = Numbers.Min(_writableStart, start);
            _writableEnd = Numbers.Max(_writableEnd, end);
        }

        private bool IsSurelyProtected(int status, int start, int end)
        {
            Part part = _die.Part;
            switch (part.Scheme)
            {
                case ProtectionScheme.LikeMacronix:
                    // A one-time bit in another register can move the range from the top to the bottom.
                    return start < MacronixLength(status) && end > part.DieSize - MacronixLength(status);
                case ProtectionScheme.LikeW25Q:
                case ProtectionScheme.LikeW25X:
                    int known = part.Scheme == ProtectionScheme.LikeW25X ? status & ~Bits.SEC : status;
                    ProtectionTable.Decode(part, known, out int first, out int length);
                    return start < first + length && end > first;
                default:
                    return false;
            }
        }

        private int MacronixLength(int status) =>
            Numbers.Min(1 << (Bits.Get(status, BP3To0) - 1), _die.Part.DieSize / Part.BlockSize) * Part.BlockSize;

        /// <summary>Programs one FFh, which changes nothing, and throws if the chip drops it.</summary>
        private void ProbeAddress(int status, int address)
        {
            ArrayWriter.PageProgram(_die, address, new[] { byte.MaxValue }, 0, 1);
            int answer = _die.Link.Read(Opcode.ReadStatus1);
            Operation.Finish(_die, Work.PageProgram, address);

            // WEL without BUSY means that the chip dropped the program. With neither, it has finished, or it clears WEL
            // on a drop: then the range is taken to lie at this maker's usual end.
            bool isUsuallyProtected = _die.Part.Scheme == ProtectionScheme.LikeMacronix
                && address >= _die.Part.DieSize - MacronixLength(status);
            if ((answer & Bits.BUSY) == 0 && ((answer & Bits.WEL) != 0 || isUsuallyProtected))
            {
                _die.RetryIfSuspended();
                throw RangeRefusal(status);
            }
        }

        private FlashProtectedException RangeRefusal(int status) =>
            Refusal($"all or part of this range by its status register ({status & Bits.Register1:X2}h)");

        private FlashProtectedException Refusal(string what)
        {
            string wayOut = _die.Part.Has(FlashFeatures.ClearProtection)
                ? "Call Protection.Clear, or run 'wbflash protect clear'."
                : "This driver cannot lift that maker's protection.";
            return new FlashProtectedException($"The chip protects {what}. {wayOut}");
        }
    }
}
