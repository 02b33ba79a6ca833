using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using static WinbondFlash.Tests.Rig;

namespace WinbondFlash.Tests;

/// <summary>Where datasheets are silent or sources differ, the driver is right either way.</summary>
public class ReadingTests
{
    [Theory]
    [InlineData("W25Q256FV")]
    [InlineData("W25M512JV")]
    public void A_write_lands_in_the_lower_half_although_E9h_leaves_the_extended_address_at_1(string part)
    {
        using var rig = new Rig(part);
        rig.Chip.Readings.ExitFourByteModeSetsExtendedAddress = true;
        rig.Raw("B7");

        rig.Flash.Write(0x1000, [1], 0, 1);
        rig.Flash.Modes.SetFourByteMode(true);
        rig.Flash.Modes.SetFourByteMode(false);
        rig.Flash.Write(0x1001, [2], 0, 1);

        Assert.Equal([1, 2, 0xFF, 0xFF], [.. rig.Peek(0x1000, 2), .. rig.Peek(0x1001000, 2)]);
    }

    [Theory]
    [InlineData("W25Q80JV")]
    [InlineData("W25Q64BV")]
    public void A_resume_that_is_ignored_is_sent_again(string part)
    {
        using var rig = new Rig(part);
        rig.Chip.Readings.ReleaseInSuspendDropsResume = true;
        rig.Poke(0, new byte[4096]);

        rig.Flash.BeginErase(0, 4096);
        rig.Flash.ReadDeviceId();
        rig.Flash.WaitUntilIdle();

        Assert.False(rig.Die.IsSuspended);
        AssertSame(Filled(4096, 0xFF), rig.Peek(0, 4096));
    }

    [Fact]
    public void An_erase_that_never_resumes_is_not_reported_as_finished()
    {
        using var rig = new Rig("W25Q80JV");
        rig.Flash.BeginErase(0, 4096);
        rig.Flash.Suspend();
        rig.Filter = frame => frame.Header[0] != 0x7A;

        Assert.Contains("resume", Assert.Throws<FlashException>(rig.Flash.Resume).Message);
        rig.Filter = null;
        Assert.Contains("broke off", Assert.Throws<FlashException>(rig.Flash.WaitUntilIdle).Message);
    }

    [Theory]
    [InlineData(1, 17)]
    [InlineData(17, 1)]
    public void A_suspended_erase_resumes_in_its_own_half(int erased, int read)
    {
        using var rig = new Rig("W25Q256FV");
        rig.Chip.Readings.ResumeFollowsExtendedAddress = true;
        rig.Poke(erased * MiB, new byte[4096]);
        rig.Poke(read * MiB, new byte[4096]);

        rig.Flash.BeginErase(erased * MiB, 4096);
        rig.Read(read * MiB, 4);
        rig.Flash.WaitUntilIdle();

        AssertSame([.. Filled(4096, 0xFF), .. new byte[4096]], [.. rig.Peek(erased * MiB, 4096), .. rig.Peek(read * MiB, 4096)]);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Protect_stores_CMP_by_31h_if_the_second_byte_of_01h_is_dropped(bool isVolatileFirst)
    {
        using var rig = new Rig("W25Q80JV");
        rig.Chip.Readings.StatusWriteDropsSecondByte = true;
        if (isVolatileFirst)
        {
            rig.Flash.Protection.Protect(0, MiB - 4096, Persistence.Volatile);
        }

        rig.Flash.Protection.Protect(0, MiB - 4096);

        rig.Chip.PowerCycle();
        Assert.Equal((0x44, 0x42), (rig.Die.StatusRegister1, rig.Die.StatusRegister2));
    }

    [Theory]
    [InlineData("W25Q80JV")]
    [InlineData("W25M512JV")]
    public void A_status_write_is_stored_after_a_stray_50h_that_nothing_else_cancels(string part)
    {
        using var rig = new Rig(part);
        rig.Chip.Readings.WriteDisableKeepsVolatileEnable = rig.Chip.Readings.WriteEnableKeepsVolatileEnable = true;
        SpiFlash flash = rig.Flash;
        rig.Raw("50");

        flash.Protection.Protect(0, 64 * KiB);

        rig.Chip.PowerCycle();
        Assert.True(rig.Die.IsProtected(0));
    }

    [Theory]
    [MemberData(nameof(Parts), MemberType = typeof(Rig))]
    public void Registers_and_locks_work_under_any_mix_of_readings(string part)
    {
        for (int seed = 0; seed < 40; seed++)
        {
            using Rig rig = Named(part, lanes: 1 << (seed % 3));
            DatasheetReadings readings = rig.Chip.Readings;
            readings.Mix(seed);
            rig.Chip.TimeScale = 0.01;

            // Die 1 first gets the order of frames that is safe against a reset, which such a chip drops.
            rig.ExpectViolations = readings.VolatileEnableLastsOneFrame && rig.Chip.DieCount > 1;
            Exception thrown = Record.Exception(() => UseRegisters(rig, seed));
            Assert.True(thrown == null, $"Seed {seed} ({readings}): {thrown}");
        }
    }

    private static void UseRegisters(Rig rig, int seed)
    {
        SpiFlash flash = rig.Flash;
        int last = flash.DieCount - 1;
        SimulatedDie die = rig.Chip.GetDie(last);
        int dieStart = last * 32 * MiB;
        FlashRange[] ranges = [.. flash.Protection.ListRanges().Where(range => range.Address >= dieStart)];
        FlashRange stored = ranges[seed % ranges.Length];
        if (flash.Supports(FlashFeatures.VolatileStatus))
        {
            FlashRange passing = ranges[(seed * 7) % ranges.Length];
            flash.Protection.Protect(passing.Address, passing.Length, Persistence.Volatile);
            Assert.True(die.IsProtected(passing.Address - dieStart));
        }

        flash.Protection.Protect(stored.Address, stored.Length);
        rig.Chip.PowerCycle();
        Assert.Equal(stored.ToString(), Assert.Single(flash.Protection.ReadRanges()).ToString());
        Assert.Throws<FlashProtectedException>(() => flash.Program(stored.Address, [0], 0, 1));
        flash.Protection.Clear();
        flash.Program(stored.Address, [0], 0, 1);
        if (flash.Supports(FlashFeatures.SecurityRegisters))
        {
            flash.SecurityRegisters.Program(1, 0, [7], 0, 1, last);
            flash.SecurityRegisters.Erase(1, last);
            flash.SecurityRegisters.LockPermanently(2, last);
            Assert.Equal((false, true), (flash.SecurityRegisters.IsLocked(1, last), flash.SecurityRegisters.IsLocked(2, last)));
        }

        if (flash.Supports(FlashFeatures.BlockLocks))
        {
            int block = flash.Capacity - (128 * KiB);
            flash.WriteStatusField("WPS", 1, die: last);
            flash.Reset();
            Assert.Throws<FlashProtectedException>(() => flash.Erase(block, 4096));
            flash.Protection.UnlockBlocks(block, 64 * KiB);
            flash.Erase(block, 4096);
        }
    }
}
