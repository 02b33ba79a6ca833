using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Tests.Releases;

/// <summary>Programs that use what came with release 1.1.0, and nothing newer.</summary>
internal static class CallsOfRelease11
{
    public static Call[] All => [CheckWritable, WriteQuadEnableField, Volume];

    private static bool CheckWritable(SpiFlash flash, SimulatedChip chip)
    {
        flash.CheckWritable(1, 5);
        return chip.Memory.Programs + chip.Memory.Erases == 0;
    }

    private static bool WriteQuadEnableField(SpiFlash flash, SimulatedChip chip)
    {
        flash.WriteStatusField("QE", 1);
        return (chip.GetDie().StatusRegister2 & 0x02) != 0;
    }

    private static bool Volume(SpiFlash flash, SimulatedChip chip)
    {
        var region = new FlashPartition(flash, 0, 256 * 1024);
        FlashVolume volume = FlashVolume.Open(region);
        volume.OpenSettings().Set("starts", 7);
        volume.OpenFiles("files", 128 * 1024).WriteAllText("a.txt", "text");
        volume = FlashVolume.Mount(region);
        return volume.OpenSettings().GetInt32("starts") == 7 && volume.OpenFiles("files", 128 * 1024).ReadAllText("a.txt") == "text";
    }
}
