using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// One die, with the owner of each piece of its state. Most parts have one. Select it before using them.
    /// </summary>
    internal sealed class Die
    {
        public readonly int Index;
        public readonly int Start;
        public readonly int End;
        public readonly Part Part;
        public readonly Link Link;
        public readonly WriteLatch Latch;
        public readonly Addressing Addressing;
        public readonly BurstWrap Wrap;
        public readonly DieStatus Status;

        /// <summary>Null on a part whose protected ranges are known.</summary>
        public readonly GuessedProtection? Guessed;

        /// <summary>The operation of the job that the present call waits for.</summary>
        public readonly Operation Foreground;

        /// <summary>The operation that may outlive its call, and is suspended for others.</summary>
        public readonly Operation Background;

        private readonly byte[] _idBytes = new byte[Identity.UniqueIdSize];

        public Die(int index, Part part, Link link, Power power)
        {
            Index = index;
            Start = index * part.DieSize;
            End = Start + part.DieSize;
            Part = part;
            Link = link;
            Latch = new WriteLatch(link, power, index);
            Addressing = new Addressing(this);
            Wrap = new BurstWrap(link, Addressing);
            Status = new DieStatus(this);
            Guessed = part.Scheme == ProtectionScheme.Known ? null : new GuessedProtection(this);
            Foreground = new Operation(this);
            Background = new Operation(this);
        }

        /// <summary>
        /// Its unique ID, on a chip with several dies. No register says which die is selected, so this is read in its
        /// place.
        /// </summary>
        public long UniqueId { get; private set; }

        /// <summary>Background work keeps the die busy, so it takes little but status reads.</summary>
        public bool IsWorking => Background.Phase == Phase.Running;

        public bool IsSuspended => Background.Phase == Phase.Suspended;

        /// <summary>Something may protect bytes outside the range that <see cref="Status"/> knows of.</summary>
        public bool MayHaveOtherLocks => Status.IsSet(Bits.WPS) || (Guessed != null && Guessed.MayProtect);

        public bool Touches(int start, int end) => start < end && start < End && end > Start;

        /// <summary>The nearest address within the die, or its end.</summary>
        public int Clip(int address) => Numbers.Min(Numbers.Max(address, Start), End);

        public void Select() => Link.SelectDie(Index);

        public void LoadUniqueId() => UniqueId = ReadUniqueId();

        /// <summary>
        /// Call after a read. Throws if a reset has sent that to another die or address, or changed its form.
        /// </summary>
        public void CheckAfterRead()
        {
            // Ask for the ID first where the chip may not take instructions: a reset ends QPI, and an address of the
            // wrong length can start a continuous read. Not in a continuous read of our own, which any instruction
            // would end.
            bool mayNotListen = Link.InQpi || (Link.Lanes > 1 && !Addressing.IsInPowerUpMode);
            if (mayNotListen && !Link.InContinuousRead)
            {
                Link.RequirePresent();
            }

            CheckSelected();
            Addressing.CheckUnchanged();
        }

        /// <summary>Throws if this die is no longer selected. A reset selects die 0.</summary>
        public void CheckSelected()
        {
            if (Index != 0 && ReadUniqueId() != UniqueId)
            {
                throw Link.SuspectReset("falls back to die 0");
            }
        }

        /// <summary>
        /// Throws at any sign of a reset, such as a write enable that is refused within tPUW. It leaves WEL set.
        /// </summary>
        public void ThrowIfReset()
        {
            Latch.EnableAndCheck();
            Addressing.CheckUnchanged();
        }

        /// <summary>
        /// Call before a dropped program is blamed on anything. Some chips take none within a suspended erase, so there
        /// it is tried again with the erase finished.
        /// </summary>
        public void RetryIfSuspended()
        {
            if (IsSuspended)
            {
                throw Link.Fault(new ChipResetException("drops a program") { RefusingDie = Index });
            }
        }

        private long ReadUniqueId()
        {
            Identity.ReadUniqueId(this, _idBytes);
            return BitConverter.ToInt64(_idBytes, 0);
        }
    }
}
