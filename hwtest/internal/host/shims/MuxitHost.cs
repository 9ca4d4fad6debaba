// Plays Muxit's host for one C# driver. It calls through reflection, so it is built without the SDK.
using System.Collections;
using System.Reflection;
using System.Runtime.Loader;
using System.Text.Json;
using System.Text.Json.Serialization;

var (entry, sdkPath) = (args[0], args[1]);
var pipe = Console.Out;
Console.SetOut(Console.Error); // what the driver prints is its log
var json = new JsonSerializerOptions { NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals, IncludeFields = true };

var folder = Path.GetDirectoryName(entry)!;
var loader = AssemblyLoadContext.Default;
loader.Resolving += (_, name) =>
    Directory.EnumerateFiles(folder, name.Name + ".dll", SearchOption.AllDirectories)
        // A package's own build for this OS goes before the portable one, which may only throw.
        .Where(path => !path.Contains("runtimes") || path.Contains(Path.Combine("runtimes", OperatingSystem.IsWindows() ? "win" : "unix")))
        .OrderByDescending(path => path.Contains("runtimes"))
        .Select(loader.LoadFromAssemblyPath).FirstOrDefault();
loader.ResolvingUnmanagedDll += (_, name) =>
    Directory.EnumerateFiles(folder, "*" + name + "*", SearchOption.AllDirectories)
        .Select(path => System.Runtime.InteropServices.NativeLibrary.TryLoad(path, out var handle) ? handle : IntPtr.Zero)
        .FirstOrDefault(handle => handle != IntPtr.Zero);

Type contract = null!;
object driver = null!;

while (Console.ReadLine() is { } line)
{
    var request = JsonDocument.Parse(line).RootElement;
    var id = request.GetProperty("id").GetInt32();
    try
    {
        Send(new { id, result = await Handle(request.GetProperty("method").GetString()!, Plain(request.GetProperty("params")) as Dictionary<string, object?>) });
    }
    catch (Exception error)
    {
        Send(new { id, error = error.Message, trace = error.ToString() });
    }
}
Environment.Exit(0);

void Send(object message)
{
    var line = JsonSerializer.Serialize(message, json);
    lock (pipe) pipe.WriteLine(line);
}

// Muxit hands a driver CLR values, never a JsonElement.
static object? Plain(JsonElement value) => value.ValueKind switch
{
    JsonValueKind.Object => value.EnumerateObject().ToDictionary(member => member.Name, member => Plain(member.Value)),
    JsonValueKind.Array => value.EnumerateArray().Select(Plain).ToArray(),
    JsonValueKind.String => value.GetString(),
    JsonValueKind.Number => value.TryGetInt32(out var small) ? small : value.TryGetInt64(out var large) ? large : (object)value.GetDouble(),
    JsonValueKind.True or JsonValueKind.False => value.GetBoolean(),
    _ => null,
};

// A member that this version of the SDK lacks gives null.
object? Invoke(object target, string member, params object?[] arguments) =>
    contract.GetMethod(member)?.Invoke(target, BindingFlags.DoNotWrapExceptions, null, arguments, null);

async Task<object?> Await(object? task, bool hasResult = false)
{
    await (Task)task!;
    return hasResult ? task!.GetType().GetProperty("Result")!.GetValue(task) : null;
}

object Schema()
{
    static string Text(object item, string name) => item.GetType().GetProperty(name)?.GetValue(item) as string ?? "";
    IEnumerable<object> List(string member) => (Invoke(driver, member) as IEnumerable ?? Array.Empty<object>()).Cast<object>();
    return new
    {
        properties = List("GetProperties").ToDictionary(item => Text(item, "Name"), item => new { type = Text(item, "Type"), access = Text(item, "Access") }),
        actions = List("GetActions").ToDictionary(item => Text(item, "Name"), _ => true),
        streams = List("GetStreams"),
    };
}

async Task<object?> Scan()
{
    contract = loader.LoadFromAssemblyPath(sdkPath).GetType("Muxit.Driver.Sdk.IConnectorDriver", throwOnError: true)!;
    var type = loader.LoadFromAssemblyPath(entry).GetTypes().FirstOrDefault(type => type.IsClass && !type.IsAbstract && contract.IsAssignableFrom(type))
        ?? throw new InvalidOperationException("no class in the DLL implements IConnectorDriver");
    var constructor = type.GetConstructor(Type.EmptyTypes) ?? throw new InvalidOperationException($"{type.Name} has no public parameterless constructor");
    object Create() => constructor.Invoke(BindingFlags.DoNotWrapExceptions, null, null, null);
    var spare = Create();
    try
    {
        await Await(Invoke(spare, "ShutdownAsync"));
    }
    catch (Exception error)
    {
        throw new InvalidOperationException("shutdown must survive a missing init, but threw: " + error.Message, error);
    }
    driver = Create();
    return Schema();
}

Task<object?> Init(Dictionary<string, object?>? config)
{
    if (contract.GetProperty("DriverHost") is { } host)
        Invoke(driver, "set_DriverHost", DispatchProxy.Create(host.PropertyType, typeof(LoneHost)));
    if (Invoke(driver, "get_SupportsStreaming") is true)
        Invoke(driver, "set_StreamEmitter", new Action<string, string>((name, _) => Send(new { @event = "stream", name })));
    return Await(Invoke(driver, "InitAsync", config));
}

Task<object?> Handle(string method, Dictionary<string, object?>? given) => method switch
{
    "scan" => Scan(),
    "schema" => Task.FromResult<object?>(Schema()),
    "init" => Init(given),
    "get" => Await(Invoke(driver, "GetAsync", given!["property"]), hasResult: true),
    "set" => Await(Invoke(driver, "SetAsync", given!["property"], given["value"])),
    "execute" => Await(Invoke(driver, "ExecuteAsync", given!["action"], given["args"]), hasResult: true),
    _ => Await(Invoke(driver, "ShutdownAsync")),
};

// The IDriverHost of a driver that has no other drivers to talk to.
public class LoneHost : DispatchProxy
{
    protected override object? Invoke(MethodInfo? method, object?[]? arguments) =>
        method!.ReturnType == typeof(IDisposable) ? new MemoryStream() : null;
}
