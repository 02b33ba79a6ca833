namespace Iot.Device.WinbondFlash
{
    /// <summary>The age of a Winbond part, as far as its SFDP revision tells.</summary>
    internal enum Generation
    {
        /// <summary>Not asked: the ID is outside the W25X and W25Q families, as that of a stacked part is.</summary>
        Any,

        /// <summary>No SFDP.</summary>
        BV,

        /// <summary>Revision 1.0.</summary>
        CLToFV,

        /// <summary>Revision 1.5 or 1.6.</summary>
        JV,

        /// <summary>Revision 1.7 and later.</summary>
        RV,
    }
}
