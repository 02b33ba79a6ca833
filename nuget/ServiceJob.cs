// The program of the new web project in .ci/packages: CHIP COPY.
// It serves the files of a simulated chip on loopback, and fetches the one that a setting names into COPY.
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Hosting;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;

using var file = SimulatedChipFile.Open("W25Q40CL", args[0]);
using var flash = SpiFlash.Detect(file.Chip.CreateSpiDevice(), new SpiFlashOptions { Clock = file.Chip.Clock });
var volume = FlashVolume.Mount(flash);

WebApplicationBuilder builder = WebApplication.CreateBuilder(["--urls", "http://127.0.0.1:0"]);
builder.Configuration.AddFlashSettings(volume.OpenSettings());
await using WebApplication app = builder.Build();
var pages = new FlashFileProvider(volume.OpenFiles("files", 64 * 1024), "www/");
app.UseStaticFiles(new StaticFileOptions { FileProvider = pages });
await app.StartAsync();

using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false });
File.WriteAllBytes(args[1], await client.GetByteArrayAsync($"{app.Urls.Single()}/{app.Configuration["page:name"]}"));
