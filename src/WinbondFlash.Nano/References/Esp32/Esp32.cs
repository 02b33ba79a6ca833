namespace nanoFramework.Hardware.Esp32
{
    public enum DeviceFunction
    {
        SPI1_MOSI = 0x10100,
        SPI1_MISO = 0x10101,
        SPI1_CLOCK = 0x10102,
    }

    public enum EspNativeError
    {
        OK = 0,
    }

    public class Configuration
    {
        public static extern void SetPinFunction(int pin, DeviceFunction value);
    }

    public class Sleep
    {
        public enum WakeupCause
        {
            Timer = 4,
        }

        public static extern WakeupCause GetWakeupCause();

        public static extern EspNativeError EnableWakeupByTimer(System.TimeSpan time);

        public static extern void StartDeepSleep();
    }
}
