namespace Iot.Device.WinbondFlash
{
    /// <summary>How long a status write lasts.</summary>
    public enum Persistence
    {
        /// <summary>Through power cuts. It takes about 10 ms and wears the register.</summary>
        NonVolatile,

        /// <summary>Until power-off or reset. It takes no time and causes no wear.</summary>
        Volatile,
    }
}
