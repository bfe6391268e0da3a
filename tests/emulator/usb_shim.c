/* Preloaded: as much of libusb as libftdi and pyusb use, with the emulator's FTDI chips behind it.
 * The names of the parameters are libusb's. */
#include <libusb.h>
#include <stdio.h>

#include "client.h"

struct libusb_device {
  uint8_t number;
  int gives_driver_back;
};
static struct libusb_device chips[] = {{1}, {2}};

static struct libusb_device* chip_of(libusb_device_handle* handle) {
  return (struct libusb_device*)handle;
}
static int ask_plainly(uint8_t request) { return ask(&request, 1); }

int libusb_init(libusb_context** ctx) {
  if (ctx != NULL) *ctx = (libusb_context*)chips;
  return 0;
}
void libusb_exit(libusb_context* ctx) { (void)ctx; }

ssize_t libusb_get_device_list(libusb_context* ctx, libusb_device*** list) {
  static libusb_device* found[3];
  const int count = ask_plainly(kDevices);
  (void)ctx;
  for (int i = 0; i < 3; ++i) found[i] = i < count ? &chips[i] : NULL;
  *list = found;
  return count;
}
void libusb_free_device_list(libusb_device** list, int unref_devices) {
  (void)list, (void)unref_devices;
}
libusb_device* libusb_ref_device(libusb_device* dev) { return dev; }
void libusb_unref_device(libusb_device* dev) { (void)dev; }
libusb_device* libusb_get_parent(libusb_device* dev) { return (void)dev, NULL; }
int libusb_get_device_speed(libusb_device* dev) { return (void)dev, LIBUSB_SPEED_HIGH; }
uint8_t libusb_get_bus_number(libusb_device* dev) { return (void)dev, 3; }
uint8_t libusb_get_device_address(libusb_device* dev) { return dev->number; }
uint8_t libusb_get_port_number(libusb_device* dev) { return dev->number; }
int libusb_get_port_numbers(libusb_device* dev, uint8_t* port_numbers, int port_numbers_len) {
  port_numbers[0] = dev->number;
  return port_numbers_len > 0;
}

int libusb_get_device_descriptor(libusb_device* dev, struct libusb_device_descriptor* desc) {
  (void)dev;
  ask_plainly(kDevices);
  *desc = (struct libusb_device_descriptor){.bLength = 18,
                                            .bDescriptorType = 1,
                                            .bcdUSB = 0x200,
                                            .bMaxPacketSize0 = 64,
                                            .idVendor = 0x0403,
                                            .idProduct = reply[0] | reply[1] << 8,
                                            .bcdDevice = reply[2] | reply[3] << 8,
                                            .iManufacturer = 1,
                                            .iProduct = 2,
                                            .iSerialNumber = 3,
                                            .bNumConfigurations = 1};
  return 0;
}

int libusb_get_config_descriptor(libusb_device* dev, uint8_t config_index,
                                 struct libusb_config_descriptor** config) {
  static const struct libusb_endpoint_descriptor kEnds[] = {
      {7, 5, 0x81, 2, 512}, {7, 5, 0x02, 2, 512}, {7, 5, 0x83, 2, 512}, {7, 5, 0x04, 2, 512}};
  static const struct libusb_interface_descriptor kSettings[] = {
      {9, 4, 0, 0, 2, 0xFF, 0xFF, 0xFF, 2, kEnds}, {9, 4, 1, 0, 2, 0xFF, 0xFF, 0xFF, 2, kEnds + 2}};
  static const struct libusb_interface kInterfaces[] = {{kSettings, 1}, {kSettings + 1, 1}};
  static struct libusb_config_descriptor only = {9, 2, 32, 1, 1, 0, 0x80, 45, kInterfaces};
  struct libusb_device_descriptor about;
  libusb_get_device_descriptor(dev, &about);
  only.bNumInterfaces = about.idProduct == 0x6014 ? 1 : 2;
  *config = &only;
  return config_index == 0 ? 0 : LIBUSB_ERROR_NOT_FOUND;
}
void libusb_free_config_descriptor(struct libusb_config_descriptor* config) { (void)config; }

int libusb_open(libusb_device* dev, libusb_device_handle** dev_handle) {
  if (ask_plainly(kOpen) < 0) return LIBUSB_ERROR_ACCESS;
  *dev_handle = (libusb_device_handle*)dev;
  return 0;
}
void libusb_close(libusb_device_handle* dev_handle) { (void)dev_handle; }
int libusb_get_configuration(libusb_device_handle* dev, int* config) {
  return (void)dev, *config = 1, 0;
}
int libusb_set_configuration(libusb_device_handle* dev_handle, int configuration) {
  return (void)dev_handle, configuration - 1;
}
int libusb_kernel_driver_active(libusb_device_handle* dev_handle, int interface_number) {
  return (void)dev_handle, (void)interface_number, 0;
}
int libusb_detach_kernel_driver(libusb_device_handle* dev_handle, int interface_number) {
  return (void)dev_handle, (void)interface_number, 0;
}
int libusb_attach_kernel_driver(libusb_device_handle* dev_handle, int interface_number) {
  return (void)dev_handle, (void)interface_number, 0;
}
int libusb_set_auto_detach_kernel_driver(libusb_device_handle* dev_handle, int enable) {
  chip_of(dev_handle)->gives_driver_back = enable;
  return 0;
}
int libusb_claim_interface(libusb_device_handle* dev_handle, int interface_number) {
  const struct libusb_device* chip = chip_of(dev_handle);
  return ask((uint8_t[]){kClaim, interface_number, chip->gives_driver_back, chip->number}, 4);
}
int libusb_release_interface(libusb_device_handle* dev_handle, int interface_number) {
  return (void)dev_handle, (void)interface_number, ask_plainly(kRelease);
}

int libusb_get_string_descriptor_ascii(libusb_device_handle* dev_handle, uint8_t desc_index,
                                       unsigned char* data, int length) {
  return snprintf((char*)data, length, desc_index == 3 ? "EMU%d" : "Emulated %d",
                  chip_of(dev_handle)->number);
}

int libusb_control_transfer(libusb_device_handle* dev_handle, uint8_t request_type,
                            uint8_t bRequest, uint16_t wValue, uint16_t wIndex, unsigned char* data,
                            uint16_t wLength, unsigned int timeout) {
  (void)wIndex, (void)timeout;
  if (request_type != LIBUSB_ENDPOINT_IN) {
    const int status = ask((uint8_t[]){kControl, bRequest, wValue & 0xFF, wValue >> 8}, 4);
    if (wLength > 0) memset(data, 0, wLength);
    return status < 0 ? status : wLength;
  }
  /* A string descriptor, as pyusb reads it; the first lists the languages. */
  unsigned char text[16] = {0x09};
  const int count = (wValue & 0xFF) == 0 ? 1
                                         : libusb_get_string_descriptor_ascii(
                                               dev_handle, wValue & 0xFF, text, sizeof text);
  data[0] = 2 + 2 * count;
  data[1] = LIBUSB_DT_STRING;
  for (int i = 0; i < count; ++i) {
    data[2 + 2 * i] = text[i];
    data[3 + 2 * i] = (wValue & 0xFF) == 0 ? 0x04 : 0;
  }
  return data[0];
}

int libusb_bulk_transfer(libusb_device_handle* dev_handle, unsigned char endpoint,
                         unsigned char* data, int length, int* actual_length,
                         unsigned int timeout) {
  static uint8_t request[kLongestPacket] = {kBulkOut};
  (void)dev_handle, (void)timeout;
  const int reads = (endpoint & LIBUSB_ENDPOINT_IN) != 0;
  if (!reads) memcpy(request + 1, data, length);
  const int status =
      reads ? ask((uint8_t[]){kBulkIn, length & 0xFF, length >> 8}, 3) : ask(request, length + 1);
  if (status < 0) return status;
  if (reads) memcpy(data, reply, status);
  *actual_length = status;
  return 0;
}
