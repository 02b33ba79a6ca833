namespace Iot.Device.WinbondFlash
{
    /// <summary>The way to the table of parts, which names their classes and so lies in a higher layer.</summary>
    internal interface IPartLookup
    {
        /// <summary>The row of the part that the caller named, or null if the chip is to be detected.</summary>
        Part? FindNamed();

        /// <summary>The row of the only part with this ID in this generation, or null.</summary>
        Part? Find(int id, Generation generation);
    }
}
