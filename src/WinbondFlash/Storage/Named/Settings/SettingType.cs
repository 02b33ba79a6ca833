// The members are named after the types that they stand for, as in TypeCode.
#pragma warning disable CA1720

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>The type with which a setting was set. The numbers are stored on the flash.</summary>
    public enum SettingType
    {
        /// <summary>There is no such setting.</summary>
        None = 0,

        /// <summary>Text.</summary>
        String = 1,

        /// <summary>True or false.</summary>
        Boolean = 2,

        /// <summary>An <see cref="int"/>.</summary>
        Int32 = 3,

        /// <summary>A <see cref="long"/>.</summary>
        Int64 = 4,

        /// <summary>A <see cref="float"/>.</summary>
        Single = 5,

        /// <summary>A <see cref="double"/>.</summary>
        Double = 6,

        /// <summary>An array of bytes.</summary>
        Bytes = 7,

        /// <summary>A <see cref="ulong"/>.</summary>
        UInt64 = 8,
    }
}
