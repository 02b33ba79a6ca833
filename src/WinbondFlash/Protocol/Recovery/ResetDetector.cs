namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Detects a reset during an erase, however long the host does not poll. A reset sets every block lock, so a lock
    /// that is still clear afterwards rules one out. While WPS is 0 the locks have no effect, and one is cleared for
    /// this.
    /// </summary>
    internal sealed class ResetDetector
    {
        private readonly Die _die;
        private int _address;
        private bool _wasLocked;

        public ResetDetector(Die die) => _die = die;

        public bool IsArmed { get; private set; }

        /// <summary>
        /// Call before the erase of an unprotected address. On a chip without working locks it stays unarmed.
        /// </summary>
        public void Arm(int address)
        {
            // When an erase is sent again, the lock may still be clear from its first try.
            _wasLocked &= address == _address;
            _address = address;
            IsArmed = false;
            if (!_die.Part.Has(FlashFeatures.BlockLocks))
            {
                return;
            }

            if (!_die.Status.IsSet(Bits.WPS))
            {
                // The lock must be seen both ways, as a chip that lacks it reads the same all the time.
                if (ReadIsLocked())
                {
                    _wasLocked = true;
                }
                else
                {
                    BlockLocks.Send(_die, address, locked: true);
                    if (!ReadIsLocked())
                    {
                        return;
                    }
                }

                BlockLocks.Send(_die, address, locked: false);
            }

            IsArmed = !ReadIsLocked();
        }

        /// <summary>
        /// Call after the erase. Throws if the chip was reset, and otherwise leaves the lock as it was found.
        /// </summary>
        public void ThrowIfReset()
        {
            IsArmed = false;
            if (ReadIsLocked())
            {
                throw _die.Link.SuspectReset("resets in mid-erase");
            }

            if (_wasLocked)
            {
                BlockLocks.Send(_die, _address, locked: true);
                _wasLocked = false;
            }
        }

        private bool ReadIsLocked() => BlockLocks.ReadIsLocked(_die, _address);
    }
}
