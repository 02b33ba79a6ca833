using System.Device.Spi;

namespace WinbondFlash.Interop.Tests;

/// <summary>The path of a Raspberry Pi: System.Device.Gpio's own Linux class, the driver's defaults and the real clock.</summary>
[Collection(StandInKernel.Collection)]
public class LinuxSpiDeviceTests
{
    public static TheoryData<string> Parts => [.. SimulatedChip.PartNames];

    [SkippableTheory]
    [MemberData(nameof(Parts))]
    public void A_file_goes_onto_the_chip_and_comes_back_in_frames_of_at_most_4096_bytes(string part)
    {
        var chip = new SimulatedChip(part);
        using var controller = new SpiController(chip);
        int longest = 0;
        StandInKernel.Boot(message =>
        {
            longest = Math.Max(longest, message[0].Sent.Length);
            controller.ClockOut(message);
        });
        byte[] file = File.ReadAllBytes(typeof(SpiDevice).Assembly.Location)[..20_001];
        int address = (chip.Memory.Capacity / 2) - 10_000;
        chip.Memory.Poke(address, new byte[100], 0, 100);

        byte[] read = new byte[file.Length];
        using (SpiFlash flash = SpiFlash.Detect(Create()))
        {
            flash.Write(address, file, 0, file.Length);
            flash.Read(address, read, 0, read.Length);
        }

        Assert.Equal(file, read);
        chip.Memory.Peek(address, read, 0, read.Length);
        Assert.Equal(file, read);
        Assert.Equal(4096, longest);
        Assert.Empty(chip.Violations);
        Assert.False(StandInKernel.IsOpen);
    }

    [SkippableFact]
    public void The_kernel_refuses_a_transfer_of_4097_bytes()
    {
        StandInKernel.Boot(_ => { });
        using SpiDevice device = Create();
        device.TransferFullDuplex(new byte[4096], new byte[4096]);
        Assert.Contains("Error 90", Assert.Throws<IOException>(() => device.TransferFullDuplex(new byte[4097], new byte[4097])).Message);
    }

    [SkippableFact]
    public void The_default_chip_select_which_is_none_is_refused_before_the_device_is_opened()
    {
        StandInKernel.Boot(_ => { });
        using SpiDevice device = SpiDevice.Create(new SpiConnectionSettings(0));
        Assert.Contains("ChipSelectLine", Assert.Throws<ArgumentException>(() => SpiFlash.Detect(device)).Message);
        Assert.Equal(-1, StandInKernel.State.Descriptor);
    }

    private static SpiDevice Create() => SpiDevice.Create(new SpiConnectionSettings(0, 0) { ClockFrequency = 20_000_000 });
}
