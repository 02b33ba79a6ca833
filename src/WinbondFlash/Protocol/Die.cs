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

        private readonly byte[] _uniqueId = new byte[Identity.UniqueIdSize];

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
        /// Its unique ID, on a chip with several dies. No register says which is selected, but this does.
        /// </summary>
        public long Mark { get; private set; }

        /// <summary>Background work keeps the die busy, so it takes little but status reads.</summary>
        public bool IsWorking => Background.Phase == Phase.Running;

        public bool IsSuspended => Background.Phase == Phase.Suspended;

        /// <summary>Something may protect bytes outside the range that <see cref="Status"/> knows of.</summary>
        public bool MayHaveOtherLocks => Status.IsSet(Bits.WPS) || (Guessed != null && Guessed.MayProtect);

        public bool Touches(int start, int end) => start < end && start < End && end > Start;

        /// <summary>The nearest address within the die, or its end.</summary>
        public int Clip(int address) => Numbers.Min(Numbers.Max(address, Start), End);

        public void Select() => Link.SelectDie(Index);

        public void LearnMark() => Mark = ReadMark();

        /// <summary>After a reading: makes sure that no reset has sent it to another die, address or form.</summary>
        public void ConfirmReading()
        {
            // A reset ends QPI, and an address of the wrong length can start a continuous read. Either hides the
            // registers. In a continuous read that we have asked for, any instruction would end it.
            bool mayNotListen = Link.InQpi || (Link.Lanes > 1 && !Addressing.IsInPowerUpMode);
            if (mayNotListen && !Link.InContinuousRead)
            {
                Link.RequirePresent();
            }

            ConfirmSelected();
            Addressing.Confirm();
        }

        /// <summary>A reset selects die 0.</summary>
        public void ConfirmSelected()
        {
            if (Index != 0 && ReadMark() != Mark)
            {
                throw Link.SuspectReset("falls back to die 0");
            }
        }

        /// <summary>Looks for every sign of a reset, which includes a supply that came back less than tPUW ago.</summary>
        public void ProveNotReset()
        {
            Latch.Prove();
            Addressing.Confirm();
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

        private long ReadMark()
        {
            Identity.ReadUniqueId(this, _uniqueId);
            return BitConverter.ToInt64(_uniqueId, 0);
        }
    }
}
