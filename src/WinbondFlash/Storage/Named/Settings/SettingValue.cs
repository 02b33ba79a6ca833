using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>The stored bytes of a setting as a value, or as the bytes of another type.</summary>
    /// <remarks>
    /// A whole number is handled as a long and a flag for those from 2^63 on, whose bits read as negative. The
    /// interpreter mixes up signed and unsigned numbers in casts.
    /// </remarks>
    internal static class SettingValue
    {
        private const double TwoToThe24 = 16_777_216d;
        private const double TwoToThe63 = 9_223_372_036_854_775_808d;
        private const double TwoToThe64 = 2 * TwoToThe63;

        public static object Decode(string name, SettingType type, byte[] value) => type switch
        {
            SettingType.String => Utf8.DecodeText(value, 0, value.Length, name),
            SettingType.Boolean => value[0] != 0,
            SettingType.Int32 => BitConverter.ToInt32(value, 0),
            SettingType.Int64 => BitConverter.ToInt64(value, 0),
            SettingType.UInt64 => BitConverter.ToUInt64(value, 0),
            SettingType.Single => BitConverter.ToSingle(value, 0),
            SettingType.Double => BitConverter.ToDouble(value, 0),
            _ => (object)value,
        };

        /// <summary>Returns null unless both types are numbers, and the second holds this one.</summary>
        public static byte[]? Convert(byte[] value, SettingType from, SettingType to)
        {
            // Release 1.1.0 stored a ulong as a float. Its programs may still read one so, but what it rounded must
            // not pass for the ulong.
            if (from == SettingType.UInt64 && to == SettingType.Single)
            {
                return BitConverter.GetBytes((float)BitConverter.ToUInt64(value, 0));
            }

            if (from == SettingType.Single && to == SettingType.UInt64 && BitConverter.ToSingle(value, 0) >= TwoToThe24)
            {
                return null;
            }

            return from switch
            {
                SettingType.Int32 => FromWhole(BitConverter.ToInt32(value, 0), isHuge: false, to),
                SettingType.Int64 => FromWhole(BitConverter.ToInt64(value, 0), isHuge: false, to),
                SettingType.UInt64 => FromWhole(BitConverter.ToInt64(value, 0), isHuge: value[7] > sbyte.MaxValue, to),
                SettingType.Single => FromReal(BitConverter.ToSingle(value, 0), to),
                SettingType.Double => FromReal(BitConverter.ToDouble(value, 0), to),
                _ => null,
            };
        }

        private static byte[]? FromWhole(long bits, bool isHuge, SettingType to)
        {
            switch (to)
            {
                case SettingType.Int32 when !isHuge && bits >= int.MinValue && bits <= int.MaxValue:
                    return BitConverter.GetBytes((int)bits);
                case SettingType.Int64 when !isHuge:
                case SettingType.UInt64 when isHuge || bits >= 0:
                    return BitConverter.GetBytes(bits);
                case SettingType.Single or SettingType.Double:
                    double real = isHuge ? bits + TwoToThe64 : bits;
                    bool isExact = real < (isHuge ? TwoToThe64 : TwoToThe63) && BitsOf(real) == bits;
                    return isExact ? FromReal(real, to) : null;
                default:
                    return null;
            }
        }

        private static byte[]? FromReal(double real, SettingType to)
        {
            if (to == SettingType.Double)
            {
                return BitConverter.GetBytes(real);
            }

            if (to == SettingType.Single)
            {
                byte[] single = BitConverter.GetBytes((float)real);
                return double.IsNaN(real) || BitConverter.ToSingle(single, 0) == real ? single : null;
            }

            bool isWhole = !double.IsNaN(real) && real >= -TwoToThe63 && real < TwoToThe64
                && (real >= TwoToThe63 || BitsOf(real) == real);
            return isWhole ? FromWhole(BitsOf(real), isHuge: real >= TwoToThe63, to) : null;
        }

        private static long BitsOf(double real) => (long)(real >= TwoToThe63 ? real - TwoToThe64 : real);
    }
}
