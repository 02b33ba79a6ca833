namespace WinbondFlash.Benchmarks;

/// <summary>
/// Other projects' milliseconds for the same workloads. They were measured elsewhere on the same cost model, each in
/// the fastest configuration that was found for the workload. Version 3 is littlefs's v3-alpha branch at 238dbc70.
/// </summary>
internal static class Peers
{
    public const string Littlefs = "littlefs 2.11";
    public const string LittlefsV3 = "littlefs v3-alpha";
    public const string FlashDb = "FlashDB 2.2";
    public const string Spiffs = "SPIFFS 0.3.7";
    public const string Dhara = "Dhara";

    private static readonly Dictionary<string, (string Peer, double Milliseconds)[]> s_times = new()
    {
        ["W1"] = [(Littlefs, 59.5), (Spiffs, 39.8), (Dhara, 28.3), (FlashDb, 10.4)],
        ["W2"] = [(Littlefs, 60.7), (Spiffs, 187), (Dhara, 152), (FlashDb, 32.0)],
        ["W3"] = [(Littlefs, 58.6), (Spiffs, 17.9), (Dhara, 254), (FlashDb, 9.6)],
        ["W4"] = [(Littlefs, 1.40), (Spiffs, 7.15), (Dhara, 3.47), (FlashDb, 3.15)],
        ["W5"] = [(Littlefs, 3.54), (Spiffs, 19.1), (FlashDb, 1.72)],
        ["F1"] = [(Littlefs, 2961), (LittlefsV3, 4729)],
        ["F2"] = [(Littlefs, 263), (LittlefsV3, 389)],
        ["F3"] = [(Littlefs, 62.6), (LittlefsV3, 31.8)],
        ["F4"] = [(Littlefs, 53.7), (LittlefsV3, 19.1)],
        ["S1"] = [(Littlefs, 10.2), (LittlefsV3, 4.5)],
        ["E1"] = [(Littlefs, 1761), (LittlefsV3, 16.3)],
        ["Read F1"] = [(Littlefs, 249)],
        ["Read F3"] = [(Littlefs, 9.8)],
    };

    /// <summary>Empty for a workload that no peer has run.</summary>
    public static (string Peer, double Milliseconds)[] TimesOf(string workload) =>
        s_times.GetValueOrDefault(workload, []);
}
