using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Iot.Device.WinbondFlash;

/// <summary>The kernel's spidev interface (linux/spi/spidev.h), with the ioctl numbers of ARM, RISC-V and x86.</summary>
internal static unsafe partial class Spidev
{
    public const uint ReadMode32 = 0x8004_6B05;
    public const uint WriteMode32 = 0x4004_6B05;
    public const uint TxDual = 0x100;
    public const uint TxQuad = 0x200;
    public const uint RxDual = 0x400;
    public const uint RxQuad = 0x800;
    public const int ReadWrite = 0x2;
    public const int CloseOnExec = 0x8_0000;
    public const int NoSuchFile = 2;
    public const int AccessDenied = 13;
    public const int MessageTooLong = 90;

    private const uint EmptyMessage = 0x4000_6B00;
    private const int SizeShift = 16;

    /// <summary>SPI_IOC_MESSAGE(n): the request carries the size of its array of transfers.</summary>
    public static uint Message(int transfers) => EmptyMessage | (uint)((transfers * sizeof(Transfer)) << SizeShift);

    [LibraryImport("libc", EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Open(string path, int flags);

    // The request is an unsigned long, which is as wide as a pointer.
    [LibraryImport("libc", EntryPoint = "ioctl", SetLastError = true)]
    public static partial int Ioctl(SafeFileHandle file, nuint request, void* argument);

    /// <summary>struct spi_ioc_transfer: 32 bytes, with 64-bit addresses also in a 32-bit process.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Transfer
    {
        public ulong TxBuffer;
        public ulong RxBuffer;
        public uint Length;
        public uint SpeedHz;
        public ushort DelayMicroseconds;
        public byte BitsPerWord;
        public byte ChipSelectChange;
        public byte TxBits;
        public byte RxBits;
        public byte WordDelayMicroseconds;
        public byte Padding;
    }
}
