// How to test your own code against power cuts. Each Set is atomic, but two of them together are not:
// this test finds that fault in the first way of saving a Wi-Fi name and its password, and passes the second.
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;

bool twoSetsPass = Passes("Two calls of Set", (settings, network) =>
{
    settings.Set("ssid", network);
    settings.Set("password", PasswordOf(network));
});

bool batchPasses = Passes("One batch", (settings, network) =>
{
    SettingsBatch batch = settings.BeginBatch();
    batch.Set("ssid", network);
    batch.Set("password", PasswordOf(network));
    batch.Commit();
});

return !twoSetsPass && batchPasses ? 0 : 1;

static bool Passes(string name, Action<SettingsStore, string> save)
{
    try
    {
        // Each of the three is one boot of the device. The act is cut in each of its programs and erases in turn.
        int cuts = PowerCutTest.Run(
            capacity: 128 * 1024,
            arrange: memory => save(OpenSettings(memory), "home"),
            act: memory => save(OpenSettings(memory), "office"),
            check: memory => RequireOneNetwork(OpenSettings(memory)));
        Console.WriteLine($"{name}: passed {cuts} simulated power cuts.");
        return true;
    }
    catch (PowerCutTestException e)
    {
        Console.WriteLine($"{name}: {e.Message}");
        return false;
    }
}

static SettingsStore OpenSettings(SimulatedMemory memory) => FlashVolume.OpenOrFormat(memory).OpenSettings();

static string PasswordOf(string network) => $"key to {network}";

static void RequireOneNetwork(SettingsStore settings)
{
    string ssid = settings.GetString("ssid");
    string password = settings.GetString("password");
    if (password != PasswordOf(ssid))
    {
        throw new InvalidDataException($"\"{ssid}\" has the password \"{password}\".");
    }
}
