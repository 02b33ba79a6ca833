namespace Iot.Device.WinbondFlash.Simulation
{
    /// <summary>
    /// Other ways to read the datasheets, where they are silent or an outside source differs from them. Each is off at
    /// first, and can be switched between any two frames. Code that works under all of them depends on none.
    /// </summary>
    public sealed class DatasheetReadings
    {
        private readonly Part _part;

        internal DatasheetReadings(Part part) => _part = part;

        /// <summary>
        /// An instruction that needs WEL clears it also when it is dropped for its length, for protection or for a
        /// suspension.
        /// </summary>
        public bool DroppedWriteClearsWel { get; set; }

        /// <summary>WEL stays set after a program, erase or status write has ended, as in QEMU.</summary>
        public bool FinishedWriteKeepsWel { get; set; }

        /// <summary>C5h clears WEL.</summary>
        public bool ExtendedAddressWriteClearsWel { get; set; }

        /// <summary>WEL stays set after 36h, 39h, 7Eh and 98h.</summary>
        public bool LockKeepsWel { get; set; }

        /// <summary>WEL stays set after 75h.</summary>
        public bool SuspendKeepsWel { get; set; }

        /// <summary>04h does not cancel 50h, as in Winbond's model of the W25Q32JV.</summary>
        public bool WriteDisableKeepsVolatileEnable { get; set; }

        /// <summary>06h does not cancel 50h, so the next status write is still volatile.</summary>
        public bool WriteEnableKeepsVolatileEnable { get; set; }

        /// <summary>Any other instruction between 50h and the status write cancels 50h.</summary>
        public bool VolatileEnableLastsOneFrame { get; set; }

        /// <summary>01h writes only its first byte, as on the RV parts.</summary>
        public bool StatusWriteDropsSecondByte { get; set; }

        /// <summary>Status bits that the datasheet does not define read 1.</summary>
        public bool ReservedBitsReadOne { get; set; }

        /// <summary>No status write clears QE, as on parts that are sold with it set.</summary>
        public bool QuadEnableStaysSet { get; set; }

        /// <summary>A reset ends the lock-down by SRP1 or SRL, as a power cycle does.</summary>
        public bool ResetEndsLockDown { get; set; }

        /// <summary>A setting of the BP bits that no table lists protects nothing.</summary>
        public bool UnlistedSettingProtectsNothing { get; set; }

        /// <summary>An interrupted write of a status or security register changes any subset of its bits.</summary>
        public bool RegisterWritesTearAnyBits { get; set; }

        /// <summary>E9h leaves the Extended Address Register at 1, as Linux reports of the W25Q256FV.</summary>
        public bool ExitFourByteModeSetsExtendedAddress { get; set; }

        /// <summary>A 4-byte address does not overwrite the Extended Address Register.</summary>
        public bool FourByteAddressKeepsExtendedAddress { get; set; }

        /// <summary>The extended address is part of a 3-byte address of 42h, 44h and 48h, and must be 0 for them.</summary>
        public bool SecurityRegistersUseExtendedAddress { get; set; }

        /// <summary>A resumed erase goes on in the 16 MiB that the Extended Address Register names at that moment.</summary>
        public bool ResumeFollowsExtendedAddress { get; set; }

        /// <summary>After ABh during a suspension the next 7Ah is dropped, as in Winbond's models.</summary>
        public bool ReleaseInSuspendDropsResume { get; set; }

        /// <summary>ABh wakes the chip even within tDP of B9h.</summary>
        public bool ReleaseWithinTdpWakes { get; set; }

        /// <summary>After C2h with an unknown die, no die answers until one is selected or the chip is reset.</summary>
        public bool UnknownDieDeselectsAll { get; set; }

        /// <summary>A program takes 30 µs and 2.5 µs for each byte, where that is less than tPP.</summary>
        public bool ShortProgramsAreQuicker { get; set; }

        /// <summary>Writes are taken as soon as the supply is back, without tPUW.</summary>
        public bool WritesWorkAtPowerUp { get; set; }

        /// <summary>
        /// Clocks after a whole instruction drop it only if it is a program, an erase, a status write or B9h.
        /// </summary>
        public bool StrayClocksAreIgnored { get; set; }

        /// <summary>A read with a 3-byte address runs on into the next 16 MiB.</summary>
        public bool ReadsCross16MiB { get; set; }

        /// <summary>A read gives FFh where it would wrap to the start of the die or of its 16 MiB.</summary>
        public bool ReadsEndInOnes { get; set; }

        /// <summary>The JEDEC ID and the unique ID repeat for as long as the clock runs.</summary>
        public bool IdsRepeat { get; set; }

        /// <summary>
        /// Too fast a clock, a misaligned start, a missing A3h or C0h, or a suspended region inverts what is read.
        /// </summary>
        public bool BrokenReadRulesGiveWrongData { get; set; }

        /// <summary>
        /// DO (IO1) is low while nobody drives it: a silent chip reads 00h, and FFh on one lane is DDh in QPI mode.
        /// </summary>
        public bool DataOutIsPulledDown { get; set; }

        /// <summary>
        /// Mode bits that a bus drives on four lanes collide with data that follows without a dummy clock.
        /// </summary>
        public bool ModeBitsNeedTurnaround { get; set; }

        /// <summary>With HOLD/RST set and QE clear, any 0 that a bus of four lanes sends on IO3 resets the chip.</summary>
        public bool Io3ResetsWithinFrames { get; set; }

        /// <summary>A program is dropped while an erase is suspended, as in Winbond's models.</summary>
        public bool SuspendDropsPrograms { get; set; }

        /// <summary>06h is dropped while an operation is suspended.</summary>
        public bool SuspendDropsWriteEnable { get; set; }

        /// <summary>A suspended program shows in bit 2 of Status Register-2 and not in SUS, as on GigaDevice's chips.</summary>
        public bool SuspendedProgramShowsInBit2 { get; set; }

        /// <summary>WEL reads 0 in the last 4 µs of BUSY, as on a real W25Q80DV.</summary>
        public bool WelClearsBeforeBusy { get; set; }

        /// <summary>
        /// Sets every switch anew: about half of those that are plausible for the part are on, and the others off. The same
        /// seed gives the same mix on every runtime.
        /// </summary>
        public void Mix(int seed)
        {
            var dice = new Dice();
            dice.Seed(seed);
            DroppedWriteClearsWel = dice.Toss();
            FinishedWriteKeepsWel = dice.Toss();
            ExtendedAddressWriteClearsWel = dice.Toss() && _part.Has(Features.ExtendedAddress);
            LockKeepsWel = dice.Toss() && _part.Has(Features.BlockLocks);
            SuspendKeepsWel = dice.Toss();
            WriteDisableKeepsVolatileEnable = dice.Toss() && _part.Has(Features.StatusRegister3);
            WriteEnableKeepsVolatileEnable = dice.Toss() && _part.Has(Features.VolatileStatus);
            VolatileEnableLastsOneFrame = dice.Toss() && _part.Has(Features.VolatileStatus);
            StatusWriteDropsSecondByte = dice.Toss() && _part.Has(Features.StatusRegister3);
            ReservedBitsReadOne = dice.Toss();
            QuadEnableStaysSet = dice.Toss() && (_part.FactoryStatus & StatusBits.Qe) != 0;
            ResetEndsLockDown = dice.Toss() && _part.Has(Features.Reset);
            UnlistedSettingProtectsNothing = dice.Toss();
            RegisterWritesTearAnyBits = dice.Toss();
            ExitFourByteModeSetsExtendedAddress = dice.Toss() && _part.Has(Features.ExtendedAddress);
            FourByteAddressKeepsExtendedAddress = dice.Toss() && _part.Has(Features.ExtendedAddress);
            SecurityRegistersUseExtendedAddress = dice.Toss() && _part.Has(Features.ExtendedAddress);
            ResumeFollowsExtendedAddress = dice.Toss() && _part.Has(Features.ExtendedAddress);
            ReleaseInSuspendDropsResume = dice.Toss() && _part.Has(Features.PowerDown);
            ReleaseWithinTdpWakes = dice.Toss() && _part.Has(Features.PowerDown);
            UnknownDieDeselectsAll = dice.Toss() && _part.Has(Features.DieSelect);
            ShortProgramsAreQuicker = dice.Toss();
            WritesWorkAtPowerUp = dice.Toss();
            StrayClocksAreIgnored = dice.Toss();
            ReadsCross16MiB = dice.Toss() && _part.Has(Features.ExtendedAddress);
            ReadsEndInOnes = dice.Toss();
            IdsRepeat = dice.Toss();
            BrokenReadRulesGiveWrongData = dice.Toss();
            DataOutIsPulledDown = dice.Toss();
            ModeBitsNeedTurnaround = dice.Toss() && _part.Has(Features.OctalWordRead);
            Io3ResetsWithinFrames = dice.Toss() && (_part.WritableStatus & StatusBits.HoldRst) != 0;
            SuspendDropsPrograms = dice.Toss();
            SuspendDropsWriteEnable = dice.Toss() && !_part.Has(Features.ExtendedAddress);
            SuspendedProgramShowsInBit2 = dice.Toss() && _part.Has(Features.ProgramSuspend)
                && (_part.WritableStatus & StatusBits.Sus2) == 0;
            WelClearsBeforeBusy = dice.Toss() && !FinishedWriteKeepsWel;
        }

        /// <summary>The names of the switches that are on, with commas between them, or "none".</summary>
        public override string ToString()
        {
            string names = Name(DroppedWriteClearsWel, nameof(DroppedWriteClearsWel))
                + Name(FinishedWriteKeepsWel, nameof(FinishedWriteKeepsWel))
                + Name(ExtendedAddressWriteClearsWel, nameof(ExtendedAddressWriteClearsWel))
                + Name(LockKeepsWel, nameof(LockKeepsWel))
                + Name(SuspendKeepsWel, nameof(SuspendKeepsWel))
                + Name(WriteDisableKeepsVolatileEnable, nameof(WriteDisableKeepsVolatileEnable))
                + Name(WriteEnableKeepsVolatileEnable, nameof(WriteEnableKeepsVolatileEnable))
                + Name(VolatileEnableLastsOneFrame, nameof(VolatileEnableLastsOneFrame))
                + Name(StatusWriteDropsSecondByte, nameof(StatusWriteDropsSecondByte))
                + Name(ReservedBitsReadOne, nameof(ReservedBitsReadOne))
                + Name(QuadEnableStaysSet, nameof(QuadEnableStaysSet))
                + Name(ResetEndsLockDown, nameof(ResetEndsLockDown))
                + Name(UnlistedSettingProtectsNothing, nameof(UnlistedSettingProtectsNothing))
                + Name(RegisterWritesTearAnyBits, nameof(RegisterWritesTearAnyBits))
                + Name(ExitFourByteModeSetsExtendedAddress, nameof(ExitFourByteModeSetsExtendedAddress))
                + Name(FourByteAddressKeepsExtendedAddress, nameof(FourByteAddressKeepsExtendedAddress))
                + Name(SecurityRegistersUseExtendedAddress, nameof(SecurityRegistersUseExtendedAddress))
                + Name(ResumeFollowsExtendedAddress, nameof(ResumeFollowsExtendedAddress))
                + Name(ReleaseInSuspendDropsResume, nameof(ReleaseInSuspendDropsResume))
                + Name(ReleaseWithinTdpWakes, nameof(ReleaseWithinTdpWakes))
                + Name(UnknownDieDeselectsAll, nameof(UnknownDieDeselectsAll))
                + Name(ShortProgramsAreQuicker, nameof(ShortProgramsAreQuicker))
                + Name(WritesWorkAtPowerUp, nameof(WritesWorkAtPowerUp))
                + Name(StrayClocksAreIgnored, nameof(StrayClocksAreIgnored))
                + Name(ReadsCross16MiB, nameof(ReadsCross16MiB))
                + Name(ReadsEndInOnes, nameof(ReadsEndInOnes))
                + Name(IdsRepeat, nameof(IdsRepeat))
                + Name(BrokenReadRulesGiveWrongData, nameof(BrokenReadRulesGiveWrongData))
                + Name(DataOutIsPulledDown, nameof(DataOutIsPulledDown))
                + Name(ModeBitsNeedTurnaround, nameof(ModeBitsNeedTurnaround))
                + Name(Io3ResetsWithinFrames, nameof(Io3ResetsWithinFrames))
                + Name(SuspendDropsPrograms, nameof(SuspendDropsPrograms))
                + Name(SuspendDropsWriteEnable, nameof(SuspendDropsWriteEnable))
                + Name(SuspendedProgramShowsInBit2, nameof(SuspendedProgramShowsInBit2))
                + Name(WelClearsBeforeBusy, nameof(WelClearsBeforeBusy));
            return names.Length == 0 ? "none" : names.Substring(2);
        }

        private static string Name(bool isOn, string name) => isOn ? ", " + name : "";
    }
}
