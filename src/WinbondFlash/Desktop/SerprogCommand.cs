namespace Iot.Device.WinbondFlash
{
    /// <summary>The serprog commands that concern SPI. The tool compiles this file too, for its server.</summary>
    internal enum SerprogCommand : byte
    {
        Nop = 0x00,
        QueryVersion = 0x01,
        QueryCommands = 0x02,
        QueryName = 0x03,
        QuerySerialBuffer = 0x04,
        QueryBusTypes = 0x05,
        QueryWriteLimit = 0x08,
        Sync = 0x10,
        QueryReadLimit = 0x11,
        SetBusType = 0x12,
        SpiOperation = 0x13,
        SetClock = 0x14,
        SetPinDrivers = 0x15,
    }
}
