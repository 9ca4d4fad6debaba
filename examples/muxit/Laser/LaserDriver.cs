using System.Text;
using Muxit.Driver.Sdk;

[assembly: DriverId("laser", "bbe19c6dc6a8296f926da9de8ab020880a6db5ff1dafd1edc1846ff5b504c708")]
[assembly: DriverGroup(DriverGroup.Instruments)]

namespace Example;

// A real driver would use System.IO.Ports; a plain file keeps this one free of packages.
public sealed class LaserDriver : IConnectorDriver
{
    private readonly object gate = new();
    private FileStream? port;
    private int power;

    public string Name => "Laser";
    public Action<string, string>? StreamEmitter { get; set; }

    public IEnumerable<PropertyDescriptor> GetProperties() => [new("power", "int", "R/W", "%")];
    public IEnumerable<ActionDescriptor> GetActions() => [new("off", "Cut the beam")];

    public Task InitAsync(Dictionary<string, object?>? config)
    {
        var path = config?.GetValueOrDefault("port") as string ?? throw new ArgumentException("Laser needs config.port");
        port = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        return Task.CompletedTask;
    }

    public Task<object?> GetAsync(string property) =>
        property == "power" ? Task.FromResult<object?>(power) : throw new ArgumentException($"Unknown property: {property}");

    public Task SetAsync(string property, object? value)
    {
        if (property != "power") throw new ArgumentException($"Cannot set {property}");
        SetPower(Convert.ToInt32(value));
        return Task.CompletedTask;
    }

    public Task<object?> ExecuteAsync(string action, object? args)
    {
        if (action != "off") throw new ArgumentException($"Unknown action: {action}");
        SetPower(0);
        return Task.FromResult<object?>("OK");
    }

    public Task ShutdownAsync()
    {
        port?.Dispose();
        return Task.CompletedTask;
    }

    private void SetPower(int percent)
    {
        if (percent is < 0 or > 100) throw new ArgumentException("The power must be 0 to 100 %");
        lock (gate)
        {
            port!.Write(Encoding.ASCII.GetBytes($"P{percent}\n"));
            power = percent;
        }
    }
}
