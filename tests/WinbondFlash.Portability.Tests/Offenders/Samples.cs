using System;
using System.Device.Gpio;
using System.Device.Spi;
using System.IO;
using System.IO.Hashing;
using System.Text;
using System.Threading;

// Each outer class has the name of a rule, and each type inside it breaks that rule in one way.
namespace Offenders
{
    public static class Generics
    {
        public class GenericClass<T>
        {
            public T Value;
        }

        public class GenericMethod
        {
            public static T Same<T>(T value) => value;
        }

        public class GenericDelegate
        {
            public static object Make() => new Func<int>(Harmless.One);
        }
    }

    public static class RectangularArrays
    {
        public class AsField
        {
            public int[,] Cells;
        }

        public class AsValue
        {
            public static object Make() => new int[2, 2];
        }
    }

    public static class LostSign
    {
        public class Shift
        {
            public static int Run(uint value) => (int)value >> 1;
        }

        public class Remainder
        {
            public static int Run(uint[] values) => (int)values[0] % 7;
        }

        public class Widening
        {
            public static long Run(uint value) => (int)value;
        }

        public class ToDouble
        {
            public static double Run(uint value) => (int)value;
        }

        public class FromUlong
        {
            public static long Run(ulong[] values) => (long)values[0] >> 1;
        }

        public class AfterArithmetic
        {
            public static long Run(byte value) => ((long)value - 32) % 7;
        }

        public class OnOneBranch
        {
            public static int Run(uint value, bool take) => (take ? (int)value : 1) >> 1;
        }

        public class AsArgument
        {
            public static int Run(uint value) => Halve((int)value);

            private static int Halve(int value) => value >> 1;
        }

        public class AsResult
        {
            public static int Use(uint value) => Cast(value) >> 1;

            private static int Cast(uint value) => (int)value;
        }

        public class ThroughOut
        {
            public static void Run(uint value, out int result) => result = (int)value;
        }
    }

    public static class StaticOrder
    {
        public class Directly
        {
            public static readonly int Copy = Harmless.Table.Length;
        }

        public class ThroughACall
        {
            public static readonly int Copy = Harmless.FirstOfTable();
        }
    }

    public static class Checked
    {
        public class Sum
        {
            public static int Run(int value) => checked(value + 1);
        }

        public class Narrowing
        {
            public static byte Run(int value) => checked((byte)value);
        }
    }

    public static class HasFlag
    {
        public class SeveralBits
        {
            public static bool Run(Lines lines) => lines.HasFlag(Lines.Clock | Lines.Data);
        }
    }

    public static class EnumText
    {
        public class Called
        {
            public static string Run(Lines lines) => lines.ToString();
        }

        public class Joined
        {
            public static string Run(Lines lines) => "Lines: " + lines;
        }

        public class Interpolated
        {
            public static string Run(Lines lines) => $"Lines: {lines}";
        }
    }

    public static class Hiding
    {
        public class Plain : Harmless
        {
            public new int Size() => 2;
        }

        public class Virtual : Harmless
        {
            public new virtual int Size() => 2;
        }
    }

    public static class InterfaceBodies
    {
        public interface IWithBody
        {
            int Size() => 1;
        }
    }

    public static class LostException
    {
        public class InFinally
        {
            public static void Run(Action work)
            {
                try
                {
                    work();
                }
                finally
                {
                    Harmless.Attempt(work);
                }
            }
        }

        public class BeforeBareThrow
        {
            public static void Run(Action work)
            {
                try
                {
                    work();
                }
                catch (Exception)
                {
                    Harmless.Attempt(work);
                    throw;
                }
            }
        }

        public class InDispose : IDisposable
        {
            public static void Run(Action work)
            {
                using var resource = new InDispose();
                work();
            }

            public void Dispose() => Harmless.Attempt(() => { });
        }

        public class InExplicitDispose : IDisposable
        {
            public static void Run(Action work)
            {
                using var resource = new InExplicitDispose();
                work();
            }

            void IDisposable.Dispose() => Harmless.Attempt(() => { });
        }

        public class UsingAStream
        {
            public static void Run(Action work)
            {
                using Stream stream = new SwallowingDispose.Inherited();
                work();
            }
        }

        public class UsingAStreamWriter
        {
            public static void Run(Stream stream)
            {
                using var text = new StreamWriter(stream);
                text.WriteLine("x");
            }
        }
    }

    public static class SpinWait
    {
        public class Called
        {
            public static void Run() => Thread.SpinWait(100);
        }
    }

    public static class SwallowingDispose
    {
        public class Called
        {
            public static void Run(Stream stream) => stream.Dispose();
        }

        public class Inherited : Stream
        {
            public override bool CanRead => true;

            public override bool CanSeek => false;

            public override bool CanWrite => false;

            public override long Length => 0;

            public override long Position { get; set; }

            public override int Read(SpanByte buffer) => 0;

            public override int Read(byte[] buffer, int offset, int count) => 0;

            public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

            public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

            public override void SetLength(long value) => throw new NotSupportedException();

            public override void Flush() => throw new NotSupportedException();
        }
    }

    public static class Unwrapped
    {
        public class Crc
        {
            public static void Run(byte[] data) => new Crc32().Append(data);
        }

        public class Text
        {
            public static string Run(byte[] data) => Encoding.UTF8.GetString(data, 0, data.Length);
        }

        public class Transfer
        {
            public static void Run(SpiDevice device, byte[] data) => device.TransferFullDuplex(data, new byte[1]);
        }
    }

    public static class SharedPins
    {
        public class Called
        {
            public static void Run(GpioController controller) => controller.Dispose();
        }

        public class InUsing
        {
            public static void Run()
            {
                using var controller = new GpioController();
                controller.ClosePin(1);
            }
        }
    }
}
