using System.Device.Gpio;

namespace WinbondFlash.Interop.Tests;

/// <summary>The GPIO bus against the datasheets' timing diagrams. Spaces in a trace part its phases.</summary>
public class GpioWaveformTests
{
    private const string Idle = "1z1111";

    [Fact]
    public void One_lane_sends_on_DI_and_keeps_WP_and_HOLD_high() => AssertTraces(
        Frames.Reading("1-1-1", "9C", 1),
        io0: "10011100 11111111",
        io1: "zzzzzzzz zzzzzzzz",
        io2: "11111111 11111111",
        io3: "11111111 11111111");

    [Fact]
    public void Two_lanes_carry_the_odd_bits_on_IO1() => AssertTraces(
        Frames.Reading("1-2-2", "BB 1B", 1),
        io0: "10111011 0101 zzzz",
        io1: "zzzzzzzz 0011 zzzz",
        io2: "11111111 1111 1111",
        io3: "11111111 1111 1111");

    [Fact]
    public void Four_lanes_are_let_go_for_the_dummy_clocks() => AssertTraces(
        Frames.Reading("1-4-4", "EB 1248", 1, dummyBytes: 2),
        io0: "11101011 1000 zzzz zz",
        io1: "zzzzzzzz 0100 zzzz zz",
        io2: "11111111 0010 zzzz zz",
        io3: "11111111 0001 zzzz zz");

    [Fact]
    public void Dummy_clocks_are_counted_at_the_width_of_the_address() => AssertTraces(
        Frames.Reading("1-1-4", "6B", 1, dummyBytes: 1),
        io0: "01101011 zzzzzzzz zz",
        io1: "zzzzzzzz zzzzzzzz zz",
        io2: "11111111 zzzzzzzz zz",
        io3: "11111111 zzzzzzzz zz");

    [Fact]
    public void The_dummy_bytes_of_a_write_are_ones() => AssertTraces(
        Frames.Sending("1-4-4", "77", [0x40], dummyBytes: 3),
        io0: "01110111 111111 00",
        io1: "zzzzzzzz 111111 00",
        io2: "11111111 111111 10",
        io3: "11111111 111111 00");

    [Fact]
    public void Five_bytes_of_ones_on_four_lanes_are_ten_clocks() => AssertTraces(
        Frames.Sending("4-4-4", "FF FF FF FF FF"),
        io0: "1111111111",
        io1: "1111111111",
        io2: "1111111111",
        io3: "1111111111");

    [Fact]
    public void Pins_that_are_not_named_are_left_alone()
    {
        var pins = new LogicAnalyzer { HasPullUps = false };
        using var controller = new GpioController(pins);
        using var bus = new GpioFlashBus(controller, 2, LogicAnalyzer.ChipSelect, LogicAnalyzer.Clock, 0, 1);
        bus.Send("2-2-2", "1B");
        Assert.Equal(["0101", "0011", "zzzz", "zzzz"], pins.Traces);
    }

    [Theory]
    [InlineData(3, 0, 1, 2, 3)]
    [InlineData(0, 0, 1, 2, 3)]
    [InlineData(4, 0, 1, 2, -1)]
    [InlineData(1, 0, -1, -1, -1)]
    [InlineData(2, 0, 0, -1, -1)]
    [InlineData(4, 0, 1, 2, LogicAnalyzer.Clock)]
    public void Wrong_pins_are_refused_before_any_is_touched(int lanes, int io0, int io1, int io2, int io3)
    {
        var pins = new LogicAnalyzer();
        using var controller = new GpioController(pins);
        Assert.ThrowsAny<ArgumentException>(() => new GpioFlashBus(controller, lanes, LogicAnalyzer.ChipSelect, LogicAnalyzer.Clock, io0, io1, io2, io3));
        Assert.Equal("zzzzzz", pins.Levels);
    }

    [Fact]
    public void A_pin_that_is_in_use_is_refused_and_stays_open()
    {
        using var controller = new GpioController(new LogicAnalyzer());
        controller.OpenPin(2);
        Assert.Contains("Pin 2", Assert.Throws<ArgumentException>(() => Open(controller)).Message);
        Assert.Equal([2], OpenPins(controller));
    }

    [Fact]
    public void A_pin_that_fails_to_open_leaves_no_other_open()
    {
        using var controller = new GpioController(new LogicAnalyzer { BusyPin = 1 });
        Assert.Throws<IOException>(() => Open(controller));
        Assert.Empty(OpenPins(controller));
    }

    [Fact]
    public void A_frame_that_is_too_wide_or_leaves_its_array_is_not_begun()
    {
        var pins = new LogicAnalyzer();
        using var controller = new GpioController(pins);
        using GpioFlashBus bus = Open(controller, lanes: 2);
        FlashFrame tooLong = Frames.Sending("1-1-1", "02 000000", new byte[4]);
        tooLong.Offset = 1;
        Assert.ThrowsAny<ArgumentException>(() => bus.Transfer(tooLong));
        Assert.ThrowsAny<ArgumentException>(() => bus.Read("1-1-4", "6B 000000", 1));
        Assert.All(pins.Traces, Assert.Empty);
    }

    [Fact]
    public void Disposing_closes_the_pins_and_leaves_the_controller_usable()
    {
        using var controller = new GpioController(new LogicAnalyzer());
        GpioFlashBus bus = Open(controller);
        bus.Dispose();
        Assert.Empty(OpenPins(controller));
        Assert.Throws<ObjectDisposedException>(() => bus.Send("1-1-1", "06"));

        using GpioFlashBus next = Open(controller);
        bus.Dispose();
        Assert.Equal(6, OpenPins(controller).Count());
    }

    private static GpioFlashBus Open(GpioController controller, int lanes = 4) =>
        new(controller, lanes, LogicAnalyzer.ChipSelect, LogicAnalyzer.Clock, 0, 1, 2, 3);

    private static IEnumerable<int> OpenPins(GpioController controller) => Enumerable.Range(0, controller.PinCount).Where(controller.IsPinOpen);

    private static void AssertTraces(FlashFrame frame, string io0, string io1, string io2, string io3)
    {
        var pins = new LogicAnalyzer();
        using var controller = new GpioController(pins);
        using GpioFlashBus bus = Open(controller);
        Assert.Equal(Idle, pins.Levels);

        // Twice, because the bus remembers levels from one frame to the next.
        bus.Transfer(frame);
        bus.Transfer(frame);
        Assert.Equal(new[] { io0, io1, io2, io3 }.Select(trace => (trace + trace).Replace(" ", "")), pins.Traces);
        Assert.Equal(Idle, pins.Levels);
    }
}
