namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>What a repair has found of a block. Each is worse than the one before.</summary>
    internal enum RepairState
    {
        Intact,

        /// <summary>One bit was flipped, and has been flipped back.</summary>
        Mended,

        /// <summary>A newer value, or its only one, may have been in a part that is ruined.</summary>
        MayBeOlder,

        /// <summary>Its newest record is damaged. It has an older value now, or none.</summary>
        Older,
    }
}
