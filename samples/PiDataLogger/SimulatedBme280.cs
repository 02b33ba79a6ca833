using System.Device.I2c;
using System.Runtime.InteropServices;

namespace PiDataLogger;

/// <summary>The registers of a BME280 that always measures the same, so that the real binding runs with no sensor.</summary>
internal sealed class SimulatedBme280 : I2cDevice
{
    private readonly byte[] _registers = new byte[256];
    private int _pointer;

    public SimulatedBme280()
    {
        // Temperature and pressure are Bosch's worked example: 25.08 °C and 1006.53 hPa.
        short[] calibration = [27504, 26435, -1000, unchecked((short)36477), -10685, 3024, 2855, 140, -7, 15500, -14600, 6000];
        (int Address, byte[] Bytes)[] contents =
        [
            (0x88, MemoryMarshal.AsBytes<short>(calibration).ToArray()), // dig_T1 to dig_P9
            (0xA1, [0x4B]), // dig_H1
            (0xD0, [0x60]), // id
            (0xE1, [0x6A, 0x01, 0x00, 0x13, 0x29, 0x03, 0x1E]), // dig_H2 to dig_H6
            (0xF7, [0x65, 0x5A, 0xC0, 0x7E, 0xED, 0x00, 0x6E, 0x00]), // press, temp, hum
        ];
        foreach ((int address, byte[] bytes) in contents)
        {
            bytes.CopyTo(_registers, address);
        }
    }

    public override I2cConnectionSettings ConnectionSettings { get; } = new(1, 0x76);

    public override void Read(Span<byte> buffer) => _registers.AsSpan(_pointer, buffer.Length).CopyTo(buffer);

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        _pointer = buffer[0];
        buffer[1..].CopyTo(_registers.AsSpan(_pointer));
    }

    public override void WriteRead(ReadOnlySpan<byte> writeBuffer, Span<byte> readBuffer)
    {
        Write(writeBuffer);
        Read(readBuffer);
    }
}
