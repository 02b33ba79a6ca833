using System.Buffers.Binary;
using System.Device.I2c;
using System.Runtime.InteropServices;

namespace PiDataLogger;

/// <summary>The registers of a BME280 in slowly changing air, so that the real binding runs with no sensor.</summary>
internal sealed class SimulatedBme280 : I2cDevice
{
    private readonly byte[] _registers = new byte[256];
    private int _pointer;

    public SimulatedBme280()
    {
        // Temperature and pressure swing about Bosch's worked example: 25.08 °C and 1006.53 hPa.
        short[] calibration =
            [27504, 26435, -1000, unchecked((short)36477), -10685, 3024, 2855, 140, -7, 15500, -14600, 6000];
        (int Address, byte[] Bytes)[] contents =
        [
            (0x88, MemoryMarshal.AsBytes<short>(calibration).ToArray()), // dig_T1 to dig_P9
            (0xA1, [0x4B]), // dig_H1
            (0xD0, [0x60]), // id
            (0xE1, [0x6A, 0x01, 0x00, 0x13, 0x29, 0x03, 0x1E]), // dig_H2 to dig_H6
        ];
        foreach ((int address, byte[] bytes) in contents)
        {
            bytes.CopyTo(_registers, address);
        }
    }

    public override I2cConnectionSettings ConnectionSettings { get; } = new(1, 0x76);

    public override void Read(Span<byte> buffer)
    {
        Measure(0xF7, 0x655A, swing: 20, seconds: 420); // press
        Measure(0xFA, 0x7EED, swing: 200, seconds: 180); // temp
        Measure(0xFD, 0x6E00, swing: 700, seconds: 260); // hum
        _registers.AsSpan(_pointer, buffer.Length).CopyTo(buffer);
    }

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

    private void Measure(int address, int middle, int swing, int seconds)
    {
        double phase = DateTimeOffset.UtcNow.ToUnixTimeSeconds() % seconds * Math.Tau / seconds;
        BinaryPrimitives.WriteUInt16BigEndian(_registers.AsSpan(address), (ushort)(middle + (swing * Math.Sin(phase))));
    }
}
