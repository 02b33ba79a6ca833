namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>What a read of a header, a slot or a record found.</summary>
    internal enum ReadState
    {
        /// <summary>Nothing has been written there.</summary>
        Blank,

        /// <summary>It passes its check.</summary>
        Valid,

        /// <summary>It fails its check, and the cells are at fault: it is torn, or has changed since.</summary>
        Damaged,

        /// <summary>One reading fails its check. The wire may be at fault.</summary>
        Unsure,
    }
}
