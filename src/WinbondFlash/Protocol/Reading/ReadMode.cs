namespace Iot.Device.WinbondFlash
{
    /// <summary>The read instructions. The digits are the lanes of opcode, address and data.</summary>
    public enum ReadMode
    {
        /// <summary>The fastest that the part, the bus, the clock and the address allow.</summary>
        Automatic,

        /// <summary>Read Data, 1-1-1 with no dummy clocks, up to 33 or 50 MHz.</summary>
        Standard,

        /// <summary>Fast Read, 1-1-1.</summary>
        Fast,

        /// <summary>Fast Read Dual Output, 1-1-2.</summary>
        DualOutput,

        /// <summary>Fast Read Dual I/O, 1-2-2.</summary>
        DualIo,

        /// <summary>Fast Read Quad Output, 1-1-4.</summary>
        QuadOutput,

        /// <summary>Fast Read Quad I/O, 1-4-4.</summary>
        QuadIo,

        /// <summary>Word Read Quad I/O, 1-4-4 with two dummy clocks fewer.</summary>
        WordQuadIo,

        /// <summary>Octal Word Read Quad I/O, 1-4-4 with no dummy clocks, from a multiple of 16.</summary>
        OctalWordQuadIo,
    }
}
